import pytest


@pytest.fixture
def visit(chromium):
    """Opens a server's first page in a tab. A script error, a broken policy or a request elsewhere fails the test."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)  # the first replay may have to be compiled
    faults = []

    def watch(page):
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append("a dialog") or dialog.dismiss())
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))

    context.on("page", watch)
    context.on("request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(sent.url))

    def visit(server):
        page = context.new_page()
        page.goto(server.url)
        return page

    yield visit
    context.close()
    assert faults == []
