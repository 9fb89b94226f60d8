import csv
import io

import pytest
from playwright.sync_api import expect

# The press alone has 4.5 hours of work, and nothing can reach it before 1.
SHOP = (
    "Ticket,Where,Takes\n"
    "<b>Gear</b>,*Saw*,1\n<b>Gear</b>,Press,2.5\n=Shaft,*Saw*,2\n=Shaft,Press,2\n"
)
DETAILS = "The machines' load, and every operation"


def test_a_shop_is_read_solved_drawn_and_downloaded(visit, empty_site):
    user = visit(f"{empty_site}/solve")
    user.upload("Your shop", "orders.csv", SHOP.encode())
    for position, role in enumerate(("job", "machine", "duration"), 1):
        user.choose(f"Role of column {position}", role)
    expect(user.tile("Total time")).to_have_text("7.5")
    user.press("Solve")
    user.sees("for orders has a makespan of 5.5.", ".conclusion")
    gantt = user.chart("gantt")
    expect(gantt).to_contain_text("<b>Gear</b>")
    expect(gantt.locator(".mark-rule.role-mark line")).to_have_count(3)
    gantt.locator(".mark-rect.role-mark path").first.hover()
    user.sees("*Saw*", "#vg-tooltip-element")
    user.page.get_by_text(DETAILS).click()
    expect(user.chart("utilisation")).to_contain_text("82%")
    rows = list(csv.reader(io.StringIO(user.download("CSV", ".st-key-table-schedule").decode())))
    assert rows[-1] == ["'=Shaft", "1", "Press", "3.5", "5.5"]


def test_a_search_shows_progress_and_keeps_its_best_when_stopped(visit, empty_site):
    user = visit(f"{empty_site}/solve")
    user.choose("Or a benchmark", "ft10")
    user.type("Time limit", "600")
    expect(user.tile("Operations")).to_have_text("100")
    user.press("Solve")
    user.sees("of 600 s")
    so_far = int(user.tile("Makespan").inner_text().replace(",", ""))
    user.press("Stop and keep the best")
    user.sees("The search was stopped after")
    user.sees("best known value", ".conclusion")
    user.page.get_by_text(DETAILS).click()
    assert 930 <= max(int(row["end"]) for row in user.table("schedule")) <= so_far


def test_uploads_ask_what_the_command_line_would_and_refuse_plainly(visit, empty_site):
    user = visit(f"{empty_site}/solve")
    user.sees("200MB per file")
    user.upload("Your shop", "two.txt", b"1 2\n1 1 2 5\n")
    user.choose("Format", "flexible")
    expect(user.tile("Total time")).to_have_text("5")

    both = b" +++\n instance one\n +++\n 1 2\n 0 5 1 6\n +++\n instance two\n +++\n 1 2\n 1 7 0 8\n"
    user.upload("Your shop", "both.txt", both)
    user.choose("Instance", "two")
    expect(user.tile("Total time")).to_have_text("15")

    twice = b"Job,Operation,Machine,Hours,*Real*\nA,Cut,M1,1,2\nA,Mill,M2,2,3\nA,Mill,M3,4,5\n"
    user.upload("Your shop", "twice.csv", twice)
    user.choose("Format", "sequence")
    user.sees('duration "Hours"; times in hours. Not used: "*Real*".')
    expect(user.tile("Total time")).to_have_text("7")
    user.choose("Role of column 5", "duration")
    user.sees('Not used: "Hours".')
    expect(user.tile("Total time")).to_have_text("10")

    user.upload("Your shop", "jobs.csv", b"job,machine,duration\nA,M1,3\nA,M2,1O\n")
    user.sees('jobs.csv, line 3: duration "1O"', "[role=alert]")
    expect(user.page.get_by_role("button", name="Solve", exact=True)).to_be_disabled()


def test_a_table_gets_the_same_results(visit, empty_site):
    rows = [(a, b, 10 * a + b + noise) for a in (1, 2) for b in (0, 4) for noise in (-1, 1)]
    text = "_heat_,<i>time</i>,yield\n" + "".join(f"{a},{b},{y}\n" for a, b, y in rows)
    user = visit(f"{empty_site}/analyse")
    user.upload("Your table", "picture.csv", b"\x89PNG\r\n\x1a\n" + bytes(64))
    user.sees("picture.csv", "[role=alert]")
    user.upload("Your table", "oven.csv", text.encode())
    user.sees("choose _heat_ = 1 and <i>time</i> = 0.", ".conclusion")
    expect(user.chart("main-effects")).to_contain_text("<i>time</i>")
    user.open("ANOVA")
    squares = {row["term"]: float(row["SS"]) for row in user.table("anova")}
    assert (squares["_heat_"], squares["<i>time</i>"], squares["error"]) == pytest.approx(
        (200, 32, 8)
    )
    user.choose("Goal", "the larger the better")
    user.sees("choose _heat_ = 2", ".conclusion")
    user.choose("Interactions", "_heat_:<i>time</i>")
    user.open("Interactions")
    user.chart("interaction-1")


def test_a_table_is_aimed_at_a_target_and_its_columns_are_explained(visit, empty_site):
    runs = [(nozzle, stroke) for nozzle in ("cone", "slit") for stroke in (1, 2, 3)]
    text = "No.,nozzle,stroke,Y1,Y2\n"
    for number, (nozzle, stroke) in enumerate(runs, start=1):
        miss = stroke * (1 if nozzle == "cone" else 20) * (-1) ** number + number / 20
        text += f"{number},{nozzle},{stroke},{100 * stroke + miss},{100 * stroke - miss}\n"
    user = visit(f"{empty_site}/analyse")
    user.upload("Your table", "bottles.csv", text.encode())
    user.sees("stroke = 1", ".conclusion")
    user.choose("Goal", "on target")
    user.type("Value to aim at", "290")
    user.sees("choose nozzle = cone and stroke = 3.", ".conclusion")
    user.chart("signal-to-noise")
    user.open("S/N ratios")
    assert user.table("sn-levels")[0]["best"] == "yes"
    user.open("Columns")
    roles = [row["role"] for row in user.table("columns")]
    assert roles == ["not used", "factor", "factor", "response", "response"]


def test_a_shop_with_due_dates_is_planned_for_them(visit, empty_site):
    shop = b"job,machine,hours,due\nA,Saw,3,2027-01-04 08:00\nB,Saw,1,2027-01-04 07:00\n"
    user = visit(f"{empty_site}/solve")
    user.upload("Your shop", "dated.csv", shop)
    user.page.get_by_text("Layout, unit and start").click()
    user.type("Start of the plan", "2027-01-04 06:00")
    user.type("Time limit", "0.5")
    user.press("Solve")
    user.sees("All done: Mon 2027-01-04 10:00")
    user.sees("tardiness of 2 h, and 1 of 2 jobs is late, by 2 h.", ".conclusion")
    user.sees("queued 1 h for Saw", ".st-key-table-late")
    assert user.download("Download the plan and work lists").startswith(b"PK")
