"""sphroom~ against the measurements of the Elmia hall in PTB's second round robin."""
import numpy as np

from harness.rooms import clarity_db, responses, strength_db
from harness.signals import octave, t30_s


BANDS_HZ = [125, 250, 500, 1000, 2000, 4000]


def read_positions(readme):
    """Rows of the form | S1 | x y z | R3 | x y z |."""
    cells = [cell.strip() for line in readme.splitlines() for cell in line.split("|")]
    return {name: place for name, place in zip(cells, cells[1:])
            if len(name) == 2 and name[0] in "SR" and name[1].isdigit()}


def simulate(rooms, pairs, shift=lambda: 0):
    """Each quantity as [band, pair]."""
    places = read_positions((rooms / "README.md").read_text())
    ends = [[np.array(places[name].split(), float) + shift() for name in (pair[:2], pair[2:])]
            for pair in pairs]
    result = responses(f"layout mono, open {rooms}/elmia.ply, "
                       f"materials {rooms}/elmia-materials.csv, "
                       f"scatterings {rooms}/elmia-scattering.csv",
                       ["source {} {} {}, receiver {} {} {}".format(*source, *receiver)
                        for source, receiver in ends],
                       seconds=3, timeout=600)
    direct_s = [np.linalg.norm(source - receiver) / 343 for source, receiver in ends]
    heard = list(zip(result.audio[:, 0], direct_s))
    return {"T30_s": [[t30_s(octave(h, hz)) for h, _ in heard] for hz in BANDS_HZ],
            "C80_dB": [[clarity_db(h, hz, start) for h, start in heard] for hz in BANDS_HZ],
            "G_dB": [[strength_db(h, hz) for h, _ in heard] for hz in BANDS_HZ]}


def read_measurements(rooms):
    header, *rows = [line.split() for line in
                     (rooms / "elmia-measured.tsv").read_text().splitlines()]
    return header[2:], {name: np.array([row[2:] for row in rows if row[0] == name], float)
                        for name in ("T30_s", "C80_dB", "G_dB")}


def test_decay_clarity_and_strength_agree_with_the_measurements(reference_dir):
    pairs, measured = read_measurements(reference_dir / "rooms")
    simulated = simulate(reference_dir / "rooms", pairs)
    errors = {name: simulated[name] - measured[name] for name in measured}
    for name, error in errors.items():
        print(f"\n{name:7} mean absolute error by band", np.abs(error).mean(1).round(2),
              f"all {np.abs(error).mean():.3f}; mean error", error.mean(1).round(2))
    relative = np.abs(errors["T30_s"] / measured["T30_s"])[2:5].mean(1)
    print("T30 from 500 to 2000 Hz, in per cent", (100 * relative).round(1))
    assert relative.max() < 0.1
    assert np.abs(errors["C80_dB"][2:5]).mean(1).max() < 2
    assert np.abs(errors["G_dB"]).mean() < 1.5


def test_they_agree_on_average_round_the_measured_places(reference_dir):
    """Interference moves a single set's error in C80 by 0.1 dB, so ten are taken within 0.5 m."""
    pairs, measured = read_measurements(reference_dir / "rooms")
    random = np.random.default_rng(1)
    sets = [simulate(reference_dir / "rooms", pairs,
                     lambda: random.uniform(-1, 1, 3) * [0.5, 0.5, 0.05]) for _ in range(10)]
    for name, most in {"T30_s": 0.22, "C80_dB": 2, "G_dB": 1.3}.items():
        errors = [np.abs(simulated[name] - measured[name]).mean() for simulated in sets]
        print(f"\n{name:7} {np.mean(errors):.3f}, deviation {np.std(errors):.3f}")
        assert np.mean(errors) < most
