import pytest

import viewer
from tests.ui.desktop import eventually
from viewer.session import captions
from viewer.session.library import Library
from viewer.session.messages import Messages
from viewer.session.session import Session

SIZE = (320, 240)


@pytest.fixture
def session(pictures, tmp_path, monkeypatch, ctx):
    monkeypatch.chdir(tmp_path)
    messages = Messages()
    library = Library(viewer.Settings(), 24.0, messages.say)
    session = Session(viewer.Pipeline(SIZE, ctx=ctx, realtime=True), library, messages)
    session.open(["a.exr", "b.exr"])
    rest(session)
    yield session
    library.close()
    session.close()


def rest(session, until=lambda: True):
    def resting():
        busy = session.update(SIZE, 1.0) or session.is_waiting or session.tasks
        loading = any(entry.job for entry in session.library.entries)
        return not (busy or loading or session.progress is not None) and until()

    eventually(resting)
    session.update(SIZE, 1.0)


def said(session):
    return " | ".join(message.text for message in session.messages)


def captioned(session):
    """One text for each pane."""
    return [" | ".join(text for text, _ in captions.caption(session, p)) for p in session.panes()]
