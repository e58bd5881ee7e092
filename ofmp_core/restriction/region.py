"""The region that measures' centres are kept to: algorithm 2 and equation 19."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ofmp_core.errors import number
from ofmp_core.restriction.alpha_shape import alpha_shape
from ofmp_core.restriction.pathlines import Pathlines, name_assets
from ofmp_core.site.grid import Grid
from ofmp_core.site.scenario import Scenario

MOST_SHAPES = 12  # more assets than this share one alpha shape
MOST_HOLES = 100  # the largest sites are cut out; the rules keep measures off all of them anyway


def default_alpha(grid: Grid) -> float:
    return 5 * grid.spacing


@dataclass(frozen=True, eq=False)
class Restriction:
    """A region of a map, and notes on how it came about."""

    geometry: BaseGeometry
    grid: Grid
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        shapely.prepare(self.geometry)

    @property
    def share(self) -> float:
        """Of the map's area."""
        return float(self.geometry.area / (self.grid.size * self.grid.cell_area))

    def joined(self, geometry: BaseGeometry) -> "Restriction":
        return Restriction(shapely.union(self.geometry, geometry), self.grid, self.notes)

    def holds(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Whether each point (..., 2) lies in the region."""
        return np.asarray(shapely.intersects_xy(self.geometry, points[..., 0], points[..., 1]))

    def distance(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """From each point (..., 2) to the region: zero inside it."""
        outside = ~self.holds(points)
        distance = np.zeros(outside.shape)
        links = shapely.shortest_line(self.geometry, shapely.points(points[outside]))
        distance[outside] = np.maximum(shapely.length(links), 1e-9)
        return distance

    def sample(self, rng: np.random.Generator, count: int) -> NDArray[np.float64]:
        """Points spread uniformly over the region."""
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.geometry))
        area = shapely.area(triangles)
        chosen = rng.choice(triangles, count, p=area / area.sum())
        corners = shapely.get_coordinates(chosen).reshape(count, 4, 2)[:, :3]
        return np.einsum("nk,nkd->nd", rng.dirichlet([1, 1, 1], count), corners)


def restrict(scenario: Scenario, pathlines: Pathlines, alpha: float | None = None) -> Restriction:
    """The alpha shapes of each asset's pathlines, less the assets and no-build zones."""
    grid = scenario.grid
    alpha = default_alpha(grid) if alpha is None else number("alpha", alpha, above=0)
    notes = list(pathlines.notes)
    shapes: list[BaseGeometry] = []
    thin: list[int] = []
    for assets, points in _points_by_asset(pathlines, grid):
        shape = alpha_shape(points, alpha)
        if shape.area < grid.cell_area:
            thin += assets
            shape = _strip(pathlines, set(assets), grid.spacing)
        shapes.append(shape)
    if thin:
        notes.append(
            f"With alpha = {alpha:g} m the pathlines to {name_assets(scenario, thin)} enclose no "
            "area, so the region there is a strip one cell to either side of them."
        )

    whole_map = shapely.box(*grid.bounds)
    region = _open_land(scenario, shapely.union_all(shapes))
    if not region.area > 0:
        notes.append("No pathline crosses open land, so the region is the whole map.")
        region = _open_land(scenario, whole_map)
    return Restriction(region if region.area > 0 else whole_map, grid, tuple(notes))


def widened(scenario: Scenario, region: Restriction, margin: float) -> Restriction:
    """The region with the open land that lies within `margin` of it."""
    wider = _open_land(scenario, region.geometry.simplify(margin / 8).buffer(margin, quad_segs=2))
    return Restriction(wider or region.geometry, region.grid, region.notes)


def _strip(pathlines: Pathlines, assets: set[int], reach: float) -> BaseGeometry:
    paths = [
        shapely.linestrings(line) if len(line) > 1 else shapely.points(line[0])
        for line, asset in zip(pathlines.lines, pathlines.assets, strict=True)
        if asset in assets
    ]
    return shapely.union_all(shapely.buffer(shapely.simplify(paths, reach / 4), reach, quad_segs=2))


def _points_by_asset(
    pathlines: Pathlines, grid: Grid
) -> list[tuple[list[int], NDArray[np.float64]]]:
    assets = sorted(set(pathlines.assets))
    if not assets:
        return []
    points = np.concatenate(pathlines.lines)
    step = grid.spacing / 2
    if len(assets) > MOST_SHAPES:
        return [(assets, _thinned(points, step))]
    owner = np.repeat(pathlines.assets, [len(line) for line in pathlines.lines])
    return [([asset], _thinned(points[owner == asset], step)) for asset in assets]


def _thinned(points: NDArray[np.float64], step: float) -> NDArray[np.float64]:
    """One point from each square of side `step`: pathlines bunch up."""
    square = ((points - points.min(axis=0)) / step).astype(np.int64)
    return points[np.unique(square[:, 0] << 32 | square[:, 1], return_index=True)[1]]


def _open_land(scenario: Scenario, region: BaseGeometry) -> BaseGeometry:
    region = shapely.intersection(region, shapely.box(*scenario.grid.bounds))
    sites = np.array([*(asset.geometry for asset in scenario.assets), *scenario.no_build])
    shapely.prepare(region)
    touched = sites[shapely.intersects(region, sites)]
    touched = touched[np.argsort(-shapely.area(touched), kind="stable")[:MOST_HOLES]]
    rest = shapely.get_parts(shapely.difference(region, shapely.union_all(touched)))
    return shapely.multipolygons(rest[shapely.area(rest) > 0]) or shapely.Polygon()
