import pytest
from playwright.sync_api import expect

from tests.client.cli.test_surroundings import limit_addresses


@pytest.mark.parametrize("limit", [None, limit_addresses])
def test_a_saved_chart_draws_itself_in_a_browser(browser, command, tmp_path, limit):
    command("solve", "ft03", "--evaluations=10", "--gantt=plan.html", preexec_fn=limit)
    with browser.new_page() as page:
        page.goto((tmp_path / "plan.html").as_uri())
        expect(page.locator(".mark-rect.role-mark path")).to_have_count(9)
