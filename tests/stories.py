"""Random stories: a small model, and a sequence of loads, removals and analyses. With them, what must always hold.

As a script, FIRST LAST tries those seeds, and prints each story that fails.
"""

import math
import random
import sys
import tempfile
import traceback
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from helpers import KINDS, PLANE_CELLS, SOLID_CELLS

import fenicsvisco as fv

STEPS = 12  # of an analysis in time, which lasts one unit of the story's time


def neo(young, ratio):
    return fv.NeoHookean(shear=young / 3, bulk=young / 3 * ratio)


def hooke(young):
    return fv.SaintVenantKirchhoff(young=young, poisson=0.3)


# From Young's modulus, a time and a stress that the loads reach.
LAWS = {
    "elastic": lambda E, tau, _: hooke(E),
    "Kelvin-Voigt": lambda E, tau, _: fv.KelvinVoigt(hooke(E), tau),
    "Prony": lambda E, tau, _: fv.Prony(neo(E, 4.0), [(0.3, tau), (0.3, 10 * tau)]),
    "chain": lambda E, tau, _: fv.KelvinChain(young=E, poisson=0.3, units=[(2 * E, tau)]),
    "rubber": lambda E, tau, _: neo(E, 3000.0),
    "incompressible": lambda E, tau, _: neo(E, math.inf),
    "dashpot": lambda E, tau, _: fv.KelvinVoigt(neo(E, math.inf), viscosity=E * tau / 3),
    "damped rubber": lambda E, tau, _: fv.KelvinVoigt(neo(E, 3000.0), tau),
    "relaxing rubber": lambda E, tau, _: fv.Prony(neo(E, 3000.0), [(0.5, tau)]),
    "plastic": lambda E, tau, stress: fv.Elastoplastic(E, stress / 2, isotropic=E / 5, kinematic=E / 5),
}
SOLID_LAWS = [name for name in LAWS if name != "plastic"]
TRUSS_LAWS = ["elastic", "Kelvin-Voigt", "Prony", "chain", "plastic"]
COMPRESSIBLE = ["elastic", "Kelvin-Voigt", "Prony", "chain"]
RIGID_AT_ONCE = ["Kelvin-Voigt", "dashpot", "damped rubber"]
SCHEMES = {"trapezoidal": fv.Newmark(), "alpha": fv.GeneralizedAlpha(0.6)}


@dataclass(frozen=True)
class Change:
    """`what` is a method of the model, or "remove" with the number of an earlier change as its `value`."""

    what: str
    value: object = None
    points: list | None = None  # of a history


@dataclass(frozen=True)
class Stage:
    changes: list
    analysis: str
    options: dict = field(default_factory=dict)
    glance: str | None = None  # an analysis before it, which must leave the model as it is


@dataclass(frozen=True)
class Story:
    """A column of width 1 and height 2 stands on its root. It is told in units of `length`, `young` and `time`."""

    type: str
    kind: str | None
    cell: str | None
    degree: int
    law: str
    length: float
    young: float
    time: float
    retardation: float
    density: float
    strain: float
    stages: list = field(default_factory=list)

    @property
    def axes(self):
        return np.array([0, 1] if self.kind == "axisymmetric" else [1] * (2 if self.kind and self.type != "Rod" else 3))

    @property
    def force(self):
        return self.young * self.length**2 * self.strain

    @property
    def noise(self):
        """An energy beside which round-off is small, though nothing happens in the story."""
        return max(1e-3, 1e-13 / self.strain**2)


def draw(seed, kinds=KINDS, laws=LAWS, types=("Solid",) * 6 + ("Truss",) * 3 + ("Rod",)):
    rng = random.Random(seed)
    model, cell, degree = rng.choice(types), None, 1
    if model == "Solid":
        kind, law = rng.choice(kinds), rng.choice([name for name in SOLID_LAWS if name in laws])
        cell, degree = rng.choice(PLANE_CELLS if kind else SOLID_CELLS), rng.choice([1, 2, 2, 3] if kind else [1, 2])
        if cell in ("triangle", "tetrahedron") and law not in COMPRESSIBLE:
            degree = max(degree, 2)
    elif model == "Truss":
        kind, law = rng.choice(["linear", "nonlinear"]), rng.choice([name for name in TRUSS_LAWS if name in laws])
    else:
        kind, law = None, "elastic"
    units = [rng.choice(choices) for choices in ([1.0, 0.01, 300.0], [1.0, 7e6], [1.0, 1e-3, 3600.0])]
    sizes = 10 ** rng.uniform(-2, 1), 10 ** rng.uniform(-2.3, -1), 10 ** rng.uniform(-6, -2)
    story = Story(model, kind, cell, degree, law, *units, *sizes)
    return replace(story, stages=_stages(rng, story))


def _stages(rng, story):
    stages, acting, count, time, held = [], {0: "root"}, 1, 0, True
    for number in range(rng.randint(2, 4)):
        analysis, changes = rng.choice(["static", "quasistatic", "dynamic", "dynamic"]), []
        if analysis == "dynamic" and story.type != "Rod" and rng.random() < 0.15:  # it flies
            changes += [Change("remove", k) for k, what in acting.items() if what in ("root", "move", "fix")]
            held = False
        elif not held and analysis != "dynamic":
            changes, held = [Change("root")], True
        for _ in range(rng.randint(0 if number else 1, 2)):
            gone = [change.value for change in changes if change.what == "remove"]
            removable = [k for k, what in acting.items() if what != "root" and k not in gone]
            if removable and rng.random() < 0.3:
                changes.append(Change("remove", rng.choice(removable)))
            else:
                changes.append(_action(rng, story, time if analysis != "static" else None, held, bool(number)))
        for change in changes:
            if change.what == "remove":
                del acting[change.value]
            elif change.what != "set_velocity":
                acting[count] = change.what
            count += 1
        options = {}
        if analysis == "static":
            sudden = story.law not in RIGID_AT_ONCE and rng.random() < 0.3
            options = {"steps": rng.choice([None, 3]), "response": "instantaneous" if sudden else "relaxed"}
        elif analysis == "dynamic":
            damping = rng.choice([0, 0, 0, 0.5]) / story.time
            options = {"scheme": rng.choice(["trapezoidal"] * 2 + ["alpha"]), "mass_damping": damping}
        stages.append(Stage(changes, analysis, options, "modes" if rng.random() < 0.1 and held else None))
        time += analysis != "static"
    return stages


def _action(rng, story, time, held, later):
    choices = ["force"]
    if story.type != "Rod":
        choices += ["gravity", "temperature", *["move"] * 2 * held, *["point_mass", "set_velocity"] * later]
        choices += ["fix"] * (held and later) + ["pressure"] * (story.type == "Solid" and held)
    what = rng.choice(choices)
    # Across the column a load is smaller, since it bends it.
    along = 0 if story.type == "Rod" else 1
    vector = [rng.uniform(-1, 1) * on * (1 if k == along else 0.1) for k, on in enumerate(story.axes)]
    points = None
    if time is not None and what not in ("fix", "point_mass", "set_velocity") and rng.random() < 0.7:
        # Corners lie on the rows of the result or between them, and may be at the very start.
        times = sorted(rng.sample([k / STEPS for k in range(STEPS)] + [0.137, 0.401, 0.402, 0.777], rng.randint(2, 3)))
        points = [(time + times[0], rng.choice([0.0, 0.0, 1.0]))]
        for at in times[1:]:
            points += [(time + at, points[-1][1])] * (rng.random() < 0.3) + [(time + at, rng.uniform(-1, 1))]
        points = points[points[0][1] == points[1][1] :]  # a step would land there, though it is no corner
    return Change(what, vector, points)


class Telling:
    """A story's model, and the rows of its analyses."""

    def __init__(self, story, functions=False, steps=STEPS):
        self.story, self.functions, self.steps = story, functions, steps
        L, E, T = story.length, story.young, story.time
        material = LAWS[story.law](E, story.retardation * T, E * story.strain)
        self.density = density = story.density * E * T**2 / L**2
        self.root, self.tip = "ymin", "ymax"
        if story.type == "Rod":
            section = fv.Section.channel(L, L, L / 4)
            self.model = fv.Rod(2 * L, section, E, 0.4 * E, elements=2, density=density)
            self.root, self.tip = 0.0, 2 * L
            self.corner = self.tip
        elif story.type == "Truss":
            points = L * np.array([(0, 0), (1, 0), (0, 1), (1, 1), (0.5, 2)])
            bars = [(0, 1), (0, 2), (1, 3), (0, 3), (1, 2), (2, 3), (2, 4), (3, 4)]
            mesh = fv.Mesh.from_arrays(points, bars, "interval")
            self.model = fv.Truss(mesh, material, area=L**2 / 2, density=density, geometry=story.kind)
            self.corner, self.mass = points[-1], density * L**3 / 2 * (4 + 2 * 2**0.5 + 2 * 1.25**0.5)
        else:
            flat = {"thickness": L} if story.kind in ("plane_strain", "plane_stress") else {}
            size, cells = ((L, 2 * L), (1, 2)) if story.kind else ((L, 2 * L, L), (1, 2, 1))
            mesh = (fv.rectangle if story.kind else fv.box)(size, cells, story.cell)
            self.model = fv.Solid(mesh, material, story.degree, density=density, kind=story.kind, **flat)
            self.corner, self.mass = size, density * 2 * L**3 * (np.pi if story.kind == "axisymmetric" else 1)
        self.made, self.acting, self.results = [], {}, []
        self.given = 0.0  # the energy that came with velocities, and is no work
        self.launched = False  # whether a velocity waits for `dynamic`. A new mass has it too
        self.change(Change("root"))

    def history(self, change):
        if change.points is None:
            return None
        table = fv.Table([(time * self.story.time, factor) for time, factor in change.points])
        return (lambda time: table(time)) if self.functions else table

    def change(self, change):
        story, model, history, handle = self.story, self.model, self.history(change), None
        vector = story.strain * np.array(change.value if isinstance(change.value, list) else 0.0)
        kinetic = model.energy().kinetic if self.launched or change.what == "set_velocity" else None
        match change.what:
            case "remove":
                self.made[change.value].remove()
                del self.acting[change.value]
            case "root":
                handle = model.fix(self.root)
            case "fix":
                handle = model.fix(self.tip, "y")
            case "move":
                handle = model.move(self.tip, y=vector[1] * story.length, history=history)
            case "force":
                handle = model.force(self.tip, story.force * np.array(change.value), history=history)
            case "gravity":
                handle = model.gravity(story.force * np.array(change.value) / self.mass, history=history)
            case "pressure":
                handle = model.pressure(self.tip, vector[1] * story.young, history=history)
            case "temperature":
                handle = model.temperature(100.0, vector[1] / 300, history=history)
            case "point_mass":
                handle = model.point_mass(self.tip, self.mass / 2)
            case "set_velocity":
                model.set_velocity(vector * story.length / story.time)
                self.launched = True
        if self.launched:
            self.given += model.energy().kinetic - kinetic
        if handle is not None:
            self.acting[len(self.made)] = change
        self.made.append(handle)

    def readings(self):
        """In the story's units, with displacements over its strain."""
        story, model, count = self.story, self.model, len(self.story.axes)
        whats = [change.what for change in self.acting.values()]
        supports = [self.root] * ("root" in whats) + [self.tip] * ("move" in whats or "fix" in whats)
        energy = story.force * story.length * story.strain
        record = {
            "u": lambda: model.displacement(self.corner) / (story.length * story.strain),
            "R": lambda: sum((model.reaction(at)[:count] for at in supports), np.zeros(count)) / story.force,
            "energy": lambda: np.array([*model.energy(), self.given]) / energy,
        }
        if story.type != "Rod":
            record["momentum"] = lambda: model.momentum() / (story.force * story.time)
        return record

    def analyse(self, stage, share=1.0, glance=False, since=None):
        """An analysis in time goes that `share` of a unit beyond `since`."""
        story, model, options = self.story, self.model, dict(stage.options)
        if glance and stage.glance:
            getattr(fv, stage.glance)(model, 2)
        if "scheme" in options:
            options["scheme"] = SCHEMES[options["scheme"]]
        if stage.analysis != "static":
            start = round(model.time / story.time) if since is None else since
            options |= {"end": (start + share) * story.time, "dt": self.steps and story.time / self.steps}
        result = getattr(fv, stage.analysis)(model, record=self.readings(), **options)
        self.launched &= stage.analysis != "dynamic"
        self.results.append((stage, result, list(self.acting.values())))

    def tell(self, stages, **options):
        for stage in stages:
            for change in stage.changes:
                self.change(change)
            self.analyse(stage, **options)
        return self

    def rows(self, name, every=1):
        """Those of all analyses, each without its first. Of `static`, the last alone."""
        parts = [
            result[name][-1:] if s.analysis == "static" else result[name][every::every] for s, result, _ in self.results
        ]
        return np.concatenate(parts)

    def means(self, name):
        parts = [result[name] for stage, result, _ in self.results if stage.analysis != "static"]
        return np.array([(part[1:] + part[:-1]).mean(axis=0) / 2 for part in parts] or [0.0])

    def loads(self, acting, times):
        """The resultant at those times, or None if a pressure makes it depend on the motion."""
        whats, total = [change.what for change in acting], np.zeros((len(times), len(self.story.axes)))
        for change in acting:
            history = self.history(change) or (lambda time: 1.0)
            weight = {"force": 1.0, "gravity": 1 + whats.count("point_mass") / 2}.get(change.what, 0.0)
            total += np.outer([history(time) for time in times], change.value) * weight if weight else 0.0
        return None if "pressure" in whats else total


def assert_near(what, ours, theirs, tolerance, scale=None):
    scale = max(np.abs(theirs).max(), 1.0) if scale is None else scale
    error = np.abs(ours - theirs).max() / scale
    assert error <= tolerance, f"{what}: off by {error:.2g}, and {tolerance:g} is allowed"


def assert_same(what, ours, theirs, tolerance, rows=slice(None)):
    for name in ("u", "R", "energy"):
        scale = max(np.abs(theirs.rows(name)).max(), 1.0)
        assert_near(f"{name} of {what}", ours.rows(name)[rows], theirs.rows(name)[rows], tolerance, scale)


def forces_balance(told):
    """With no inertia the reactions carry the loads. With it, the impulse of both is the gain of momentum."""
    story = told.story
    for stage, result, acting in told.results:
        rows = slice(-1, None) if stage.analysis == "static" else slice(1, None)
        if (loads := told.loads(acting, result.time)) is None:
            continue
        if stage.analysis != "dynamic":
            scale = max(np.abs(result["R"]).max(), 1.0)
            assert_near("the reactions", story.axes * -result["R"][rows], loads[rows], 1e-4, scale)
            continue
        # A support can also give a blow, which no row shows.
        whats = {change.what for change in acting}
        smooth = "root" not in whats or whats <= {"root", "force", "gravity", "point_mass"}
        if smooth and story.type != "Rod" and not stage.options["mass_damping"]:
            times = np.linspace(result.time[0], result.time[-1], 12_001)
            impulse = told.loads(acting, (times[1:] + times[:-1]) / 2).mean(axis=0)
            impulse += story.axes * (result["R"][1:] + result["R"][:-1]).mean(axis=0) / 2
            gain = story.axes * (result["momentum"][-1] - result["momentum"][0])
            # The rows miss a share of the reaction that goes with the step.
            scale = max(np.abs(result["R"]).max(), 1.0)
            assert_near("the momentum", gain, impulse, (2 if "root" in whats else 0.1) / told.steps, scale)


def energy_error(told):
    """Its largest gain, and its largest loss, that no work accounts for; over the largest energy."""
    energies = told.rows("energy")
    kinetic, stored, lost, work, given = energies.T
    surplus, scale = kinetic + stored + lost - work - given, max(np.abs(energies).max(), told.story.noise)
    return max(surplus.max(), 0) / scale, max(-surplus.min(), 0) / scale


def a_function_equals_its_table(told, rng):
    assert_same("a function", Telling(told.story, functions=True).tell(told.story.stages), told, 1e-3)


def a_restored_run_equals_an_unbroken_one(told, rng):
    """The break is after a stage, or after the changes of the next, or within it. Eigenvalues are found on the way."""
    story, cut = told.story, rng.randrange(len(told.story.stages))
    stage, first, second = story.stages[cut], Telling(story).tell(story.stages[:cut], glance=True), Telling(story)
    place = rng.choice(["before", "changed"] + ["within"] * 2 * (stage.analysis != "static"))
    since = round(first.model.time / story.time)
    for change in stage.changes * (place != "before"):
        first.change(change)
    if place == "within":
        first.analyse(stage, rng.randrange(1, STEPS) / STEPS)
    for change in [change for earlier in story.stages[: cut + (place != "before")] for change in earlier.changes]:
        second.change(change)
    with tempfile.TemporaryDirectory() as folder:
        first.model.save(Path(folder) / "saved")
        second.model.restore(Path(folder) / "saved")
    second.given, second.launched, second.results = first.given, first.launched, first.results
    for change in stage.changes * (place == "before"):
        second.change(change)
    second.analyse(stage, since=since)
    assert_same(f"a run restored {place} stage {cut}", second.tell(story.stages[cut + 1 :], glance=True), told, 1e-3)


def shorter_steps_come_nearer(told, rng):
    """So does the balance of energy, to zero."""
    story = told.story
    fine = Telling(story, steps=8 * STEPS).tell(story.stages)
    forces_balance(fine)
    scale = max(np.abs(fine.rows("u")).max(), 1.0)

    def errors(halvings):
        """At the rows, and in the mean over each analysis."""
        run = Telling(story, steps=2**halvings * STEPS).tell(story.stages) if halvings else told
        at_rows = run.rows("u", 2**halvings) - fine.rows("u", 8)
        return np.array([np.sqrt(np.mean(error**2)) for error in (at_rows, run.means("u") - fine.means("u"))]) / scale

    # An undamped vibration that the steps cannot follow has any phase. Then only its mean converges, and not at once.
    first = np.maximum(errors(0), 2e-3)
    assert errors(1)[0] < first[0] or (errors(2) < first).any(), "shorter steps come no nearer"
    damps = any(stage.options.get("scheme") == "alpha" for stage in story.stages)

    def balances(run):
        gain, loss = energy_error(run)
        return max(gain, 0 if damps else loss) < 0.02

    assert balances(fine) or balances(Telling(story, steps=32 * STEPS).tell(story.stages)), "energy does not balance"
    lost = fine.rows("energy")[:, 2]
    assert np.diff([0, *lost]).min() > -0.005 * max(np.abs(fine.rows("energy")).max(), story.noise), "the loss falls"


PROPERTIES = (a_function_equals_its_table, a_restored_run_equals_an_unbroken_one, shorter_steps_come_nearer)


def check(story, seed, properties=PROPERTIES):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.filterwarnings("ignore", "This replaces an earlier move|.* lock, with K/G")  # both are true
        told = Telling(story).tell(story.stages)
        forces_balance(told)
        for holds in properties:
            holds(told, random.Random(seed))


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        story = draw(seed)
        try:
            check(story, seed, [PROPERTIES[seed % len(PROPERTIES)]])
        except Exception:
            print(f"Seed {seed}: {traceback.format_exc().splitlines()[-1]}\n    {story}", flush=True)
