"""Opening result files, and telling them from other files."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hullwave.io.store.contents import FORMAT_VERSION
from hullwave.solver.notices import InputError

if TYPE_CHECKING:
    from xarray import DataTree

# A smaller result is read whole, so that it outlives its file.
READ_WHOLE = 100e6
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE


@contextmanager
def raw_result(path: Path) -> Iterator[Any]:
    """The h5py file. It is read through Python, which asks for none of HDF5's file locks."""
    import h5py

    with ExitStack() as stack:
        try:
            stream = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror})") from None
        try:
            file = stack.enter_context(h5py.File(stream, "r"))
            version = file.attrs.get("format_version") if "hullwave_version" in file.attrs else None
        except (OSError, KeyError, RuntimeError):
            kind = "a damaged HDF5 file" if is_hdf5(path) else "not an HDF5 file"
            raise InputError(f"{path}: is {kind}") from None
        if version is None:
            raise InputError(f"{path}: is not a Hullwave result")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: has format {version}, from a later Hullwave than this one")
        yield file


def open_result(path: Path, whole: bool = False) -> "DataTree":
    import xarray

    with raw_result(path):
        pass
    if not whole and path.stat().st_size > READ_WHOLE:
        return xarray.open_datatree(path, engine="h5netcdf", decode_timedelta=False)
    with (
        path.open("rb") as stream,
        xarray.open_datatree(stream, engine="h5netcdf", decode_timedelta=False) as tree,
    ):
        return tree.load()
