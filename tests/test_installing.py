import json
import os
import shutil
import subprocess
import sys
import zipfile


def test_the_wheel_holds_all_that_the_commands_need(root, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "*report"))
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    zipfile.ZipFile(next(source.glob("dist/*.whl"))).extractall(site)
    (tmp_path / "models.py").write_text("raise SystemExit('the user\\'s own models.py was imported')")
    code = (
        "import bayescheck.cli as c, sys; "
        f"assert c.__file__.startswith({str(site)!r}), c.__file__; "
        "sys.exit(c.main(['audit', 'han', '--trials', '0', '--witness', 'quadrature']))"
    )
    environment = {**os.environ, "PYTHONPATH": str(site)}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "audit-report" / "results.json").read_text())["verdict"] == "disagree"
    assert "Theorem 4" in (tmp_path / "audit-report" / "report.html").read_text(encoding="utf-8")


def test_make_says_when_python_is_too_old(root, tmp_path):
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo "Python 3.9.18" || exit 1\n')
    old.chmod(0o755)
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(root / name, tmp_path)
    done = subprocess.run(["make", "validate", f"PYTHON={old}"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert "needs Python 3.12 or newer, but found Python 3.9.18" in done.stderr
