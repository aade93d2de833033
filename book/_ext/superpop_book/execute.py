"""Run every page afresh before Sphinx reads it, several pages at a time.

MyST-NB runs pages one after another. So they are run here instead, each in its own
kernel and empty folder, and handed over through a cache that each build first empties.
"""

import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import create_nb_reader
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from traitlets.config import Config as KernelConfig

logger = logging.getLogger(__name__)

# One thread a kernel, and one order for sets, so that two builds agree to the digit.
KERNEL_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
}
MOST_KERNELS = 4
COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def run_notebook(notebook: NotebookNode, timeout: int) -> str | None:
    """Fill in a notebook's outputs. Return the error that stopped it, if one did."""
    with TemporaryDirectory() as folder, TemporaryDirectory() as sockets:
        config = KernelConfig()
        if os.name == "posix":
            # Kernels that start together can pick the same TCP port.
            config.KernelManager.transport = "ipc"
            config.KernelManager.ip = f"{sockets}/kernel"
        client = NotebookClient(
            notebook,
            config=config,
            timeout=timeout,
            startup_timeout=timeout,
            iopub_timeout=timeout,
            record_timing=False,
        )
        try:
            client.execute(cwd=folder, env=os.environ | KERNEL_ENVIRONMENT)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            return COLOUR_CODE.sub("", str(error))
    return None


def _hand_over_by_cache(app: Sphinx, config: Config) -> None:
    cache = Path(app.doctreedir).parent / ".outputs"
    if not config.superpop_reuse_outputs:
        shutil.rmtree(cache, ignore_errors=True)
    config.nb_execution_mode = "cache"
    config.nb_execution_cache_path = str(cache)


def _every_page(app: Sphinx, env: Any, *changes: set[str]) -> list[str]:
    return sorted(env.found_docs)


def _read(env: Any, docname: str) -> NotebookNode | None:
    path = str(env.doc2path(docname))
    text = Path(path).read_text(encoding="utf-8")
    reader = create_nb_reader(path, env.myst_config, env.mystnb_config, text)
    return reader.read(text) if reader else None


def executed(app: Sphinx, docname: str) -> NotebookNode | None:
    """Return a page's cells with this build's outputs, or None for a plain page."""
    if notebook := _read(app.env, docname):
        cache = get_cache(app.config.nb_execution_cache_path)
        return cache.merge_match_into_notebook(notebook)[1]
    return None


def _ran_before(cache: Any, notebook: NotebookNode) -> bool:
    try:
        return cache.match_cache_notebook(notebook).data["succeeded"]
    except KeyError:
        return False


def _run_pages(app: Sphinx, env: Any, docnames: list[str]) -> None:
    cache = get_cache(app.config.nb_execution_cache_path)
    pages = {
        docname: notebook
        for docname in docnames
        if (notebook := _read(env, docname)) and not _ran_before(cache, notebook)
    }

    if pages:
        # On a new machine Matplotlib indexes the fonts, and says so on stderr. Let
        # that happen here, and not in a page, where it would count as a warning.
        import matplotlib.font_manager  # noqa: F401

    def run(docname: str) -> tuple[str, str | None, float]:
        start = time.perf_counter()
        error = run_notebook(pages[docname], app.config.nb_execution_timeout)
        return docname, error, time.perf_counter() - start

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_KERNELS)) as pool:
        for docname, error, seconds in pool.map(run, pages):
            logger.info(f"ran {docname} in {seconds:.1f} s")
            if error:
                logger.error(f"a cell failed\n{error}", location=docname)
                app.statuscode = 1
            # A failed page is handed over too, so that it is not run a second time.
            facts = {"execution_seconds": seconds, "succeeded": not error}
            cache.cache_notebook_bundle(
                CacheBundleIn(pages[docname], docname, data=facts),
                check_validity=False,
                overwrite=True,
            )


def setup(app: Sphinx) -> None:
    app.add_config_value("superpop_reuse_outputs", False, "")
    app.connect("config-inited", _hand_over_by_cache)
    app.connect("env-get-outdated", _every_page)
    app.connect("env-before-read-docs", _run_pages)
