import gc
import os
import subprocess
import sys

import jax
import pytest
from threadpoolctl import threadpool_limits

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import planted_network

# What `pytest -m quick` runs: the tests whose names start so.
QUICK = (
    "tests/reading/",
    "tests/control/",
    "tests/comparing/",
    "tests/history/test_timeline.py",
    "tests/grouping/",
    "tests/support/",
    "tests/evaluation/",
    "tests/storage/test_digest.py",
    "tests/storage/test_network.py",
    "tests/storage/test_versions.py::test_a_fit",
    "tests/cli/test_main.py",
    "tests/cli/test_fit.py::test_fit_writes",
    # Those of the released tests that compile nothing.
    *(
        f"tests/released/test_release_{release}.py::test_{name}"
        for release in (1, 2, 3, 4)
        for name in ("parameters", "names", "reading", "formats", "flags", "info", "ownership")
    ),
    "tests/test_architecture.py",
    "tests/test_docs.py::test_links",
)

# Compiling is much of the suite's time. These more than halve it, and small fits run about as fast.
QUICK_COMPILING = (
    "--xla_backend_optimization_level=1 --xla_cpu_use_fusion_emitters=false "
    "--xla_cpu_parallel_codegen_split_count=1",
    "--xla_backend_optimization_level=1",
)
# The pools of BLAS, OpenMP and XLA only spin or wait, on the core that another test process needs.
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PJRT_NPROC"], "1")
# Compiling makes many small allocations. Test processes on Linux serve them from larger pools.
MALLOC = "glibc.malloc.hugetlb=1:glibc.malloc.tcache_count=2000:glibc.malloc.top_pad=67108864"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(QUICK):
            item.add_marker(pytest.mark.quick)


def xla_accepts(flags):
    """XLA ends the process on a flag that it no longer has, so another process tries."""
    command = [sys.executable, "-c", "import jax; jax.jit(lambda: 0)()"]
    environment = os.environ | {"XLA_FLAGS": flags}
    return subprocess.run(command, env=environment, capture_output=True).returncode == 0


def pytest_configure(config):
    if "XLA_FLAGS" not in os.environ:
        os.environ["XLA_FLAGS"] = next(filter(xla_accepts, QUICK_COMPILING), "")
    os.environ.setdefault("GLIBC_TUNABLES", MALLOC)
    # Compiled code need not carry the Python stack of each operation.
    jax.config.update("jax_traceback_in_locations_limit", 0)
    # Tracing makes millions of small objects, and each full collection walks them all.
    gc.set_threshold(100_000, 20, 100)
    if hasattr(config, "workerinput"):
        os.environ.update(ONE_THREAD)
        threadpool_limits(1)


@pytest.fixture(scope="session", autouse=True)
def _compilation_cache(tmp_path_factory):
    """Test processes, and the commands that they start, compile each kernel once between them."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if base.name.startswith("popen-") else base
    folder = jax.config.jax_compilation_cache_dir or str(shared / "compiled")
    jax.config.update("jax_compilation_cache_dir", folder)
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAX_COMPILATION_CACHE_DIR", folder)
        patch.delenv("NDMDND_CACHE_DIR", raising=False)
        patch.setenv("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
        yield


@pytest.fixture(autouse=True)
def _close_figures():
    """A plot that is given no axes opens a figure, which the next test must not find."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def planted():
    """A network of four clear blocks, and each node's true block."""
    return planted_network(num_blocks=4, num_nodes=120, num_edges=1100, seed=0)


@pytest.fixture(scope="session")
def planted_fit(planted):
    lengths = {"num_chains": 4, "num_warmup": 150, "num_samples": 100}
    return nd.fit(planted[0], **lengths, max_blocks=32, progress_bar=False)
