"""The cell magic ``%%solution``, which runs a worked solution and shows it folded.

The solution runs with the lesson, so nbval compares its numbers. It runs in a copy of the
notebook's variables, so it neither overwrites the student's nor leaves its answer among them.
"""

import sys


def register() -> None:
    """Give the running IPython shell, if there is one, the magic."""
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.register_magic_function(solution, "cell")


def solution(exercise: str, code: str) -> None:
    """Run `code`, and show it with its tables and what it printed, behind one click."""
    from IPython import get_ipython
    from IPython.display import display
    from IPython.utils.capture import capture_output

    with capture_output() as captured:
        try:
            exec(code, dict(get_ipython().user_ns))
        except Exception as error:  # a student's variable may have replaced one of the lesson's
            print(f"{error!r}\nThis needs the lesson's variables as the lesson left them.")
    title = f"Solution {exercise.strip()}"
    parts = [
        f"<details><summary>{title}</summary>",
        f"```python\n{code.strip()}\n```",
        "It gives:",
        *(shown.data["text/html"] for shown in captured.outputs if "text/html" in shown.data),
        f"```text\n{captured.stdout.rstrip()}\n```",
        "</details>",
    ]
    display({"text/markdown": "\n\n".join(parts), "text/plain": title}, raw=True)
