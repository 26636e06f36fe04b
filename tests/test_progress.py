from threading import Event

from firmsim import progress


def test_a_step_that_outlasts_the_delay_is_shown_and_a_short_one_is_not(monkeypatch):
    lines, printed = [], Event()
    monkeypatch.setattr(progress, "print", lambda text, file: (lines.append(text), printed.set()), raising=False)
    with progress.showing_progress(delay=600) as show:
        show("short")
    with progress.showing_progress(delay=0.05) as show:
        show("long")
        assert printed.wait(30)
    assert lines == ["long"]
