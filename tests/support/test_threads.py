import subprocess
import sys


def test_pools_of_a_later_import_are_limited_too():
    script = """
from threadpoolctl import threadpool_info
from ndmdnd_jax.support.threads import native_pools

before = len(native_pools().info())
import sklearn.cluster

with native_pools().limit(limits=1):
    assert len(native_pools().info()) == len(threadpool_info()) > before
    assert {pool["num_threads"] for pool in threadpool_info()} == {1}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
