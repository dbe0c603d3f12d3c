"""The server in a real editor, set up by the lines that the docs give."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

GUIDE = Path(__file__).parents[2] / "docs" / "reports.md"
SOURCE = """void *malloc(__SIZE_TYPE__); void free(void *);
void work(void) {
    char *p = malloc(1);
    free(p);
}
"""
STEPS = """
local seen = {}
local function save_and_wait(wanted)
  vim.cmd("write")
  vim.wait(120000, function() return #vim.diagnostic.get(0) == wanted end, 20)
  table.insert(seen, vim.tbl_map(function(each) return each.message end, vim.diagnostic.get(0)))
end
vim.cmd("edit work.c")
vim.wait(120000, function() return next(vim.lsp.buf_get_clients(0)) ~= nil end, 20)
vim.fn.setline(4, "    *p = 0;")
save_and_wait(1)
vim.fn.setline(4, "    free(p);")
save_and_wait(0)
vim.fn.writefile({vim.fn.json_encode(seen)}, "seen.json")
vim.cmd("quitall!")
"""


def test_a_leak_appears_on_save_and_goes_when_it_is_mended(tmp_path):
    if not shutil.which("nvim"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Neovim is not installed")
    (tmp_path / "work.c").write_text(SOURCE)
    (tmp_path / "init.lua").write_text(re.search(r"```lua\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1])
    (tmp_path / "steps.lua").write_text(STEPS)
    folders = dict.fromkeys(("XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(tmp_path / "home"))
    environment = os.environ | folders | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile steps.lua", "-c", "cquit"]
    subprocess.run(command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, timeout=400, check=True)
    [leak], mended = json.loads((tmp_path / "seen.json").read_text())
    assert leak.startswith("'p' leaks") and not mended
