import tomllib

from playwright.sync_api import expect

from orthoshop import Client

PICTURES = ["performance-profile", "gap-against-time", "gap-by-size"]
WAITING = b"""
instances = ["ft06", "ft10"]
replicates = 1
stop = { seconds = 600 }
[solvers.quick]
run = ["sh", "-c", "until [ -e start ]; do sleep 0.1; done; echo 1000", "{instance}"]
[solvers.slow]
run = [
    "sh", "-c", "until grep -q '^6 6' $0 || [ -e go ]; do sleep 0.1; done; echo 1100", "{instance}"
]
"""


def test_a_comparison_is_defined_run_shown_and_reused(visit, serve, tmp_path, odd_name):
    address = serve()
    user = visit(f"{address}/new")
    user.page.get_by_text("Which solver is better?").click()
    expect(user.tile("Trials")).to_have_text("40")
    user.type("Instances", "ft1*")
    expect(user.tile("Instances")).to_have_text("11")
    user.type("Solver 2", "memetic")
    user.sees('Two solvers are called "memetic"', "[role=alert]")
    user.type("Solver 2", odd_name)
    user.type("Settings of 2", "MUTRR = 0.1")
    user.sees('Did you mean "MUTR"?', "[role=alert]")
    user.type("Settings of 2", "MUTR = 0.1, topology = ring")
    user.type("Budget in evaluations", "500")
    user.type("Budget in seconds", "600")
    user.type("Replicates", "1")
    expect(user.tile("Trials")).to_have_text("22")
    solvers = tomllib.loads(user.download("Download the study file").decode())["solvers"]
    assert solvers[odd_name] == {"algorithm": "ga", "settings": {"MUTR": 0.1, "topology": "ring"}}

    user.press("Start the study")
    user.sees("finished", "h1")
    client = Client(tmp_path / "orthoshop.duckdb")
    user.sees(f"memetic is better than {odd_name} on 11 instances.", ".conclusion p")
    expect(user.chart("critical-difference")).to_contain_text("memetic")
    user.open("Tables")
    user.sees(odd_name, ".st-key-table-results .spans")
    best = client.results(1).trials.query("solver == 'memetic'")["makespan"].iloc[0]
    expect(user.page.locator(".st-key-table-results b").first).to_have_text(f"{best:.0f}")
    assert user.table("pairs")[0]["wins"] == "11"
    assert b"Critical-difference diagram" in user.download("Download the report")
    user.open("Pictures")
    for key in PICTURES:
        expect(user.chart(key)).to_contain_text("memetic")
    user.open("Trials")
    user.chart("gantt")

    user.press("New study", "link")
    expect(user.tile("Trials")).to_have_text("22")
    user.type("Number of solvers", "3")
    user.choose("Kind of 3", "a program")
    user.type("Command of 3", "echo {instance} {evaluations}")
    user.sees("--allow-commands", "[role=alert]")
    user.choose("Kind of 3", "ga")
    user.choose("Reuse the trials of", "1 · comparison")
    user.press("Start the study")
    user.sees("finished", "h1")
    user.sees("memetic reuses 11 trials from study 1.")


def test_a_comparison_of_programs_is_watched(visit, serve, tmp_path):
    user = visit(f"{serve('--allow-commands', '--workers', 2)}/new")
    try:
        user.upload("Study file", "programs.toml", WAITING)
        expect(user.tile("Trials")).to_have_text("4")
        user.press("Start the study")
        user.sees("There is nothing to conclude yet")
        user.open("Study file")
        (tmp_path / "start").touch()
        user.sees("3 of 4 trials", ".st-key-live")
        user.press("Refresh")
        user.sees("quick ranks first of 2 solvers on 1 instance")
        user.settle()
        user.sees("[solvers.slow]", "[role=tabpanel]")
        user.open("Answer")
        user.sees("This rests on 2 of 4 trials")
    finally:
        for gate in "start", "go":
            (tmp_path / gate).touch()
    user.sees("finished", "h1")
    user.sees("quick ranks first of 2 solvers on 2 instances")
    user.open("Trials")
    user.sees("gave a value, and no schedule")


def test_solvers_of_any_problem_are_defined_and_compared(visit, serve, tmp_path):
    for number in range(1, 7):
        (tmp_path / f"{number}.in").write_text(f"{number}0")
    user = visit(f"{serve('--allow-commands')}/new?question=solvers")
    user.page.get_by_text("Any other, in files").click()
    user.type("Instance files", "*.in")
    user.type("Checker", "cmp {instance} {solution}")
    user.type("Command of 1", "cp {instance} {solution}")
    user.type("Command of 2", "sh -c 'echo 1; exit 10' {instance}")
    user.type("Good exit statuses of 2", "10")
    user.choose("Compare by", "the CPU time to solve")
    expect(user.tile("Trials")).to_have_text("12")
    user.press("Start the study")
    user.sees("finished", "h1")
    assert [(row["solver"], row["solved"]) for row in user.table("solvers")] == [
        ("mine", "6"),
        ("theirs", "0"),
    ]
    expect(user.chart("cactus")).to_contain_text("trials solved")
    user.open("Pictures")
    expect(user.chart("scatter")).to_contain_text("theirs")


def test_an_uploaded_table_is_compared(visit, empty_site):
    rows = "".join(f"p{number},{10 * number},{11 * number}\n" for number in range(1, 8))
    user = visit(f"{empty_site}/analyse")
    user.upload("Your table", "two.csv", f"instance,*old*,<i>new</i>\n{rows}".encode())
    user.page.get_by_text("Which solver is better?", exact=True).click()
    user.sees("*old* is better than <i>new</i> on 7 instances.", ".conclusion")
    user.choose("Goal", "the larger the better")
    user.sees("<i>new</i> is better than *old* on 7 instances.", ".conclusion")
    assert user.table("solvers")[0]["solver"] == "<i>new</i>"


def test_a_chosen_goal_overrules_the_header(visit, empty_site):
    rows = "".join(f"low,p{number},0.5\nhigh,p{number},0.9\n" for number in range(7))
    user = visit(f"{empty_site}/analyse")
    user.upload("Your table", "two.csv", f"solver,instance,accuracy\n{rows}".encode())
    user.page.get_by_text("Which solver is better?", exact=True).click()
    user.sees("high is better than low", ".conclusion")
    user.choose("Goal", "the smaller the better")
    user.sees("low is better than high", ".conclusion")
