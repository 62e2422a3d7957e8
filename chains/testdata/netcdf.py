"""Writes the netCDF fixtures as ArviZ does, with xarray and each of its two writers. Run it in this folder.

Each value follows from its place, so the tests need no second copy: see `expected` in netcdf_test.go.
"""
import gzip
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

CHAINS, DRAWS = 2, 12
SAMPLE = ("chain", "draw")


def values(*shape: int, draws: int = DRAWS) -> np.ndarray:
    """Gives 1000 × element + 100 × chain + draw, with the elements counted in row-major order."""
    chain, draw, element = np.indices((CHAINS, draws, int(np.prod(shape))))
    return (1000.0 * element + 100 * chain + draw).reshape(CHAINS, draws, *shape)


def group(variables: dict[str, Any], draws: int = DRAWS, **coordinates: Any) -> xr.Dataset:
    attributes = {f"note{i}": "text" for i in range(10)}
    return xr.Dataset(variables, {"chain": range(CHAINS), "draw": range(draws), **coordinates}, attributes)


def save(name: str, engine: str, groups: dict[str, xr.Dataset], encodings: dict[str, dict[str, Any]]) -> None:
    for i, (path, data) in enumerate(groups.items()):
        encoding = {v: encodings.get(v, {"zlib": True}) for v in data.variables if data[v].dtype.kind in "biuf"}
        data.to_netcdf(name, mode="a" if i else "w", group=path or None, engine=engine, encoding=encoding)
    compress(name)


def compress(name: str) -> None:
    Path(name + ".gz").write_bytes(gzip.compress(Path(name).read_bytes(), mtime=0))
    Path(name).unlink()


def typical(engine: str) -> None:
    posterior = group({
        "mu": (SAMPLE, values()),
        "theta": ((*SAMPLE, "site"), values(3)),
        "B": ((*SAMPLE, "row", "dose"), values(2, 3)),
        "turned": (("row", "draw", "chain"), values(2).T),
        "count": (SAMPLE, values().astype(">i2" if engine == "h5netcdf" else "i2")),
        "trend": ((*SAMPLE, "day"), values(2).astype("f4")),
        "packed": (SAMPLE, values()),
        "move": (SAMPLE, np.full((CHAINS, DRAWS), "up", object)),
        "size": (("site",), [1.0, 2.0, 3.0]),
    }, site=["north", "São Tomé", "(0, 10]"], dose=[0.25, 0.5, 1], day=pd.date_range("2024-02-28", periods=2))
    posterior["theta"].attrs = {f"note{i}": "text " * 1000 * (i == 0) for i in range(10)}
    statistics = group({"diverging": (SAMPLE, values() % 100 == 7), "lp": (SAMPLE, values()), "tree_depth": (SAMPLE, values().astype(int))})
    likelihood = group({"y": ((*SAMPLE, "y_dim_0"), values(2)), "z": (SAMPLE, values())})
    save(f"{engine}.nc", engine, {"posterior": posterior, "sample_stats": statistics, "log_likelihood": likelihood,
                                  "warmup_posterior": group({"mu": (SAMPLE, values(draws=3))}, 3)}, {
        "mu": {"contiguous": True} if engine == "netcdf4" else {},
        "theta": {"zlib": True, "shuffle": True, "fletcher32": True, "chunksizes": (1, 5, 2)},
        "B": {"zlib": True, "shuffle": False, "chunksizes": (1, 1, 1, 1)},  # enough chunks for a B-tree of two levels
        "packed": {"dtype": "i2", "scale_factor": 0.5, "add_offset": 10, "_FillValue": -1}})


def main() -> None:
    for engine in ("h5netcdf", "netcdf4"):
        typical(engine)
    many = {f"a_rather_long_name_{i}": (SAMPLE, values()) for i in range(60)}
    save("many.nc", "netcdf4", {"": group(many)}, dict.fromkeys(many, {}))
    whole = group({"mu": (SAMPLE, values()), "diverging": (SAMPLE, values() % 100 == 7)})
    save("sliced.nc", "h5netcdf", {"posterior": whole[["mu"]].sel(chain=[1], draw=slice(6, None)), "sample_stats": whole[["diverging"]]}, {})
    xr.Dataset({"mu": (SAMPLE, values())}).to_netcdf("unlimited.nc", engine="netcdf4", unlimited_dims=["draw"])
    compress("unlimited.nc")
    save("prior.nc", "h5netcdf", {"prior": whole[["mu"]]}, {})
    save("lzf.nc", "h5netcdf", {"posterior": whole[["mu"]]}, {"mu": {"compression": "lzf"}})
    with h5py.File("emcee.h5", "w", libver="earliest") as file:
        file.create_group("mcmc")["chain"] = values(1)
    compress("emcee.h5")


main()
