import re

from tools import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_prints_what_the_readme_shows(capsys):
    code, shown = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", README, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_its_links_lead_to_files():
    local = [link for link in re.findall(r"\]\(([^#)]+)", README) if "://" not in link]
    assert local
    assert not [link for link in local if not (ROOT / link).exists()]
