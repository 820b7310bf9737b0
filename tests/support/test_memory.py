import subprocess
import sys

import pytest

from ndmdnd_jax import InputError
from ndmdnd_jax.support import memory


def test_a_refusal_gives_both_amounts_and_the_way_out(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 5 * 10**8)
    memory.require_memory(5 * 10**8, "This fit", "Use fewer chains.")
    with pytest.raises(InputError, match=r"This fit needs about 2\.0 GB.* 500 MB .* fewer chains"):
        memory.require_memory(2 * 10**9, "This fit", "Use fewer chains.")


@pytest.mark.parametrize(
    ("membership", "layout"),
    [("0::/job/step", memory._CGROUP_V2), ("5:cpu:/\n4:memory:/job/step", memory._CGROUP_V1)],
)
def test_a_parent_control_group_limits_memory(tmp_path, monkeypatch, membership, layout):
    mount, limit_file, usage_file, cache_key = layout
    job = tmp_path / mount / "job"
    (job / "step").mkdir(parents=True)
    (job / "step" / limit_file).write_text("max\n")
    (job / limit_file).write_text("1000\n")
    (job / usage_file).write_text("700\n")
    (job / "memory.stat").write_text(f"anon 500\n{cache_key} 200\n")
    (tmp_path / "membership").write_text(membership)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_CGROUP_ROOT", tmp_path)
    assert memory.available_memory() == 500


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces this limit.")
def test_an_address_space_limit_is_honoured():
    script = (
        "import resource; from ndmdnd_jax.support.memory import available_memory;"
        "resource.setrlimit(resource.RLIMIT_AS, (2 * 10**8,) * 2); print(available_memory())"
    )
    assert 0 < int(subprocess.check_output([sys.executable, "-c", script])) < 2 * 10**8
