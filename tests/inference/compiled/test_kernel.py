"""When a kernel is compiled, what is kept on disk, and what a long wait says."""

import os
import signal
import subprocess
import sys
import time

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import reliajax as rj
from reliajax import waiting
from reliajax.distributions.logspace import softplus
from reliajax.inference.compiled import Readiness, disk, identity, next_analysis
from reliajax.inference.compiled.kernel import Kernel

pytestmark = pytest.mark.usefixtures("x64")
X = np.linspace(-3, 3, 7)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RELIAJAX_CACHE_DIR", str(tmp_path))
    return tmp_path / "code"


@pytest.fixture
def steps():
    """The tracing and compiling that JAX does."""
    events = []
    listener = lambda event, _, **__: events.append(event.rpartition("/")[2].removesuffix("_duration"))  # noqa: E731
    jax.monitoring.register_event_duration_secs_listener(listener)
    yield events
    jax.monitoring.unregister_event_duration_listener(listener)


def looped(function, *static, times=3):
    """A new kernel's last answer in a loop, by when it is compiled."""
    call = Kernel(function, static)
    for _ in range(times):
        next_analysis()
        answer = call(X)
    return np.asarray(answer)


def test_small_work_compiles_nothing_and_large_work_or_a_loop_does(folder, steps):
    assert looped(softplus, times=2) == pytest.approx(np.logaddexp(0, X)) and "backend_compile" not in steps
    assert Kernel(softplus, ()).prepare(np.zeros(20_000_000)) is not Readiness.IN_NUMPY
    assert looped(softplus) == pytest.approx(np.logaddexp(0, X)) and "backend_compile" in steps


def test_a_loop_that_runs_long_is_compiled_midway(folder):
    call = Kernel(lambda end: jax.lax.while_loop(lambda at: at < end, lambda at: at + 1.0, 0.0), ())
    assert call(3.0) == 3 and call.prepare(3.0) is Readiness.IN_NUMPY
    assert call(1e7) == 1e7 and call.prepare(3.0) is Readiness.COMPILED


def test_stored_code_is_neither_traced_nor_compiled_and_damage_is_mended(folder, steps):
    first = looped(softplus)
    steps.clear()
    assert (looped(softplus) == first).all() and not steps
    entries = list(folder.iterdir())
    assert len(entries) == 2 and not any(path.stat().st_mode & 0o077 for path in (folder, *entries))
    for path, damage in zip(entries, (lambda content: content[:-9], lambda content: b""), strict=True):
        path.write_bytes(damage(path.read_bytes()))
    assert (looped(softplus) == first).all() and "backend_compile" in steps
    steps.clear()
    assert (looped(softplus) == first).all() and not steps


def test_a_users_changed_function_or_family_never_gets_stale_code(folder, monkeypatch):
    for factor in (2.0, 3.0):
        assert looped(lambda x: factor * jnp.exp(x)) == pytest.approx(factor * np.exp(X))  # noqa: B023

    first, second = (Kernel(lambda a, b, at=at: jnp.exp((a, b)[at]), ()) for at in (0, 1))
    monkeypatch.setenv("RELIAJAX_ALWAYS_COMPILE", "1")
    assert [first(X, 0 * X)[0], second(X, 0 * X)[0]] == pytest.approx([np.exp(-3), 1])

    def hazard(self, time, scale, shape):
        return jnp.log(time)

    assert identity.identity(rj.Life(rj.Weibull)) not in (None, identity.identity(rj.Life(rj.Gamma)))
    assert identity.identity(rj.Life(type("Weibull", (rj.Weibull,), {"__module__": "__main__"}))) is None
    monkeypatch.setattr(rj.Weibull, "log_cumulative_hazard", hazard)
    assert identity.identity(rj.Life(rj.Weibull)) is None
    assert identity.identity(jax.tree.structure(rj.Weibull(1, 2))) is None


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [(jax, "__version__", "9"), (identity.names, "VERSION", "9"), (identity, "_processor", lambda: "another")],
)
def test_another_release_or_processor_has_other_names(monkeypatch, owner, name, value):
    before = identity.identity(softplus)
    monkeypatch.setattr(owner, name, value)
    monkeypatch.setattr(identity, "_installation", identity._installation.__wrapped__)
    assert identity.identity(softplus) not in (None, before)


def test_the_cache_is_bounded_private_and_can_be_turned_off(folder, monkeypatch):
    monkeypatch.setattr(disk, "MOST_BYTES", 5000)
    for at in range(9):
        disk.store(f"entry{at}", bytes(1000))
        os.utime(folder / f"entry{at}.code", (at, at))
    assert sorted(path.stem for path in folder.iterdir()) == [f"entry{at}" for at in range(5, 9)]
    (folder / "entry7.code").chmod(0o666)
    assert disk.load("entry7") is None and disk.load("entry8") == bytes(1000)
    folder.chmod(0o777)
    assert disk.load("entry8") is None
    folder.chmod(0o700)
    monkeypatch.setenv("RELIAJAX_CACHE_DIR", "")
    assert disk.load("entry8") is None


def test_processes_share_the_cache_and_leave_jax_as_it_was(folder):
    script = """if True:
        import gc, jax, reliajax as rj
        before = dict(jax.config.values)
        data = rj.example("generator_fans")
        print([rj.fit(rj.Trunsored(rj.Exponential), data).simulate().time.sum() for _ in range(3)])
        assert before == jax.config.values
        from reliajax.inference.compiled import kernel
        kernels = [each for each in gc.get_objects() if isinstance(each, kernel._Shaped)]
        assert kernels and all(each.name for each in kernels), "it would be traced in every process"
    """

    def start(seed):
        environment = os.environ | {"PYTHONHASHSEED": str(seed)}
        return subprocess.Popen([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE)

    together = [(process.communicate()[0], process.returncode) for process in [start(1), start(2)]]
    stored, later = sorted(folder.iterdir()), start(3)
    assert together == [(later.communicate()[0], 0)] * 2 and sorted(folder.iterdir()) == stored


@pytest.mark.slow
def test_stored_code_that_calls_lapack_runs_in_a_new_process(folder):
    script = """if True:
        import jax, numpy as np
        from reliajax.inference.compiled import compiled
        print(compiled(jax.lax.linalg.cholesky)(np.diag([4.0, 9.0])).sum())
    """
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stdout) == (0, "5.0\n")


def test_a_long_wait_says_what_it_is_doing_and_a_short_one_nothing(monkeypatch, capsys):
    monkeypatch.setenv("RELIAJAX_QUIET", "0")
    rj.kaplan_meier(rj.LifeData([1, 2]))
    monkeypatch.setattr(waiting, "PATIENCE", 0.0)
    said = []
    with waiting.Wait("fit"), waiting.doing("compiling"):
        for _ in range(200):
            time.sleep(0.05)
            if said := capsys.readouterr().err:
                break
    assert said.startswith("reliajax: fit is compiling...")


def test_ctrl_c_while_compiling_ends_in_a_keyboard_interrupt(folder):
    script = """if True:
        import os, signal, reliajax as rj
        from reliajax.inference.compiled import kernel
        compile = kernel._compile
        kernel._compile = lambda *args: os.kill(os.getpid(), signal.SIGINT) or compile(*args)
        os.environ["RELIAJAX_ALWAYS_COMPILE"] = "1"
        rj.fit(rj.Weibull, rj.example("generator_fans"))
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.returncode == -signal.SIGINT and done.stderr.endswith("KeyboardInterrupt\n")
