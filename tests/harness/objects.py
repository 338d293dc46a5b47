"""Every object, described well enough for the tests that all of them must pass."""
from dataclasses import dataclass, field


@dataclass
class Subject:
    name: str
    inputs: int = 0
    outputs: int = 0
    start: str = ""  # makes it sound, the same each time
    examples: tuple = ()  # valid uses of its commands; they may name arrays a and b
    # The largest value that random messages give a parameter whose cost grows with it.
    affordable: dict = field(default_factory=dict)
    libraries: tuple = ()  # the large ones that it may load

    @property
    def report_outlet(self):
        return self.outputs or 1

    @property
    def takes_channels(self):
        return self.name in ("poisson~", "sphpaths~", "sphmodes~", "sphtail~", "sphroom~")

    def __str__(self):
        return self.name


FILES = {
    "room.obj": "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 4\nusemtl walls\n"
                "f 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n",
    "table.csv": "material,250,1000\nwalls,0.2,0.4\n"}

LAYOUTS = ("layout mono", "layout stereo", "layout ring 2", "layout speakers 30 0 -90 20",
           "bases 3 1 0 0 0 1 0")
PATHS = ("bands 250 2000, begin 2, path 3.3 0.5 1 0 0 0 0.5 0.5, "
         "path 40.7 0.3 0 1 0 1 0.4 0.1 2, end")
MODES = "begin 2 2 48000, mode 220 900 0.002 0 0.001 1, mode 1370 300 0.003 2 0.002 0, end"
SCENE = ("box 4 3 2.5", "polygon 3 0 0 8 0 8 3 3.5 3 3.5 7 0 7", "open room.obj",
         "reset, vertex 0 0 0, vertex 9 0 0, vertex 0 9 0, face floor 0 1 2",
         "bands 250 1000 4000", "material walls 0.3", "material all 0.2",
         "reflectivity floor 0.8", "scattering all 0.4", "materials table.csv",
         "scatterings table.csv", "air 10 80", "air off", "attenuation 0.01",
         "source 1 1.1 1.2 30 10", "receiver 2 1.4 0.7", "directivity source 0.5", "bang")
SURVEY = ("slopes 20 100 500 900 600 200 4000 700 500 150", "room 100 100 3", "t60 800",
          "late 20 0.1", "echogram 20 800 0.1 0 0 0 1 2 3 1 10 "
          "60 0.05 0.04 0.2 0 0 0.4 0.3 0.3 0 0 0 120 0.05 0.03 0 0 0 0.3 0.3 0.4 0 0 0")
NETWORK = ("samples 37 59 83 101", "delays 3.1 4.7 5.3 7.9", "mix householder", "mix random 4",
           "mix 0 1 0 0 0 0 1 0 0 0 0 1 1 0 0 0", "bands 250 4000, t60 900 300", "t60 400",
           "gains 0.9", "input 1 0 0 0", "output 0 0 1 1 0",
           "bands 500, room 100 140 2.9, t60 600, late 20 0.5",
           "diffuse 1", "diffuse auto", "late 700 0.1", "late off", "rate 44100", "input auto")

ALL = [
    Subject("qreverb~", 2, 2, "seed 7",
            ("preset subtle", "preset lush", "preset heavy",
             "right mean 100", "right mean auto", "bang",
             "release", "resume", "clear", "render a b", "taps"),
            {"states": 60, "substates": 6, "tail": 500}, ("gsl",)),
    Subject("qfdn~", 1, 2, "seed 7",
            ("preset fig12", "preset fig9", "preset hall", "preset fig6", "preset bounce",
             "delays 3 5", "delays 900", "samples 2 2 5 7", "structure statespace", "state gate",
             "preset geiger", "preset pluck", "note 60 100",
             "matrix 0 1 1 0", "rotate 0 y 0.3", "flip 0 1", "state", "clear"),
            {"shots": 64}, ("gsl",)),
    Subject("poisson~", 0, 2, "seed 7, preset dense, fade 10, 1",
            ("1", "0", "bang", "source a", "source", "duration 200, render a b", "status", "clear",
             *LAYOUTS),
            {"low": 300, "high": 300, "duration": 500, "length": 300, "layers": 8}, ("gsl",)),
    Subject("sphpaths~", 1, 2, PATHS, (PATHS, "begin 0, end", "clear", *LAYOUTS), {},
            ("gsl",)),
    Subject("sphmodes~", 1, 2, MODES,
            (MODES, "begin 0 2 48000, end", "bang", "strike 0.5", "partial 0 440 0.1 0 300",
             "clear", *LAYOUTS), {}, ("gsl",)),
    Subject("sphtail~", 1, 2, "t60 900", (*NETWORK, "clear", *LAYOUTS, *SURVEY), {},
            ("gsl", "lapack")),
    Subject("sphearly", examples=(*SCENE, *LAYOUTS, "walls", "survey", "cull 30 20", "cull off",
                                  "edges auto", "edges 0 1", "rays 5", "sine 440 1 0",
                                  "noise 200 900 1"),
            affordable={"order": 3}, libraries=("gsl", "embree")),
    Subject("sphlate", start="samples 37 59 83 101",
            examples=(*NETWORK, *LAYOUTS, "response 440", "table 100 200 16", "lookup 150",
                      "eigen 440", "partial 440 1 0", "modes 100 900 5", "bang"),
            libraries=("gsl", "lapack")),
    Subject("sphmodal", start="count 6, spacing 0.5",
            examples=(*SCENE, *LAYOUTS, "impedance walls 30 2", "shape 0 1 a"),
            affordable={"count": 8}, libraries=("gsl", "lapack")),
    Subject("sphbinaural~", 4, 2, "head 30 10 0",
            ("head -100", "quaternion 1 0 0.5 0", "sofa", "equalize 1", "clear"), {}, ("gsl",)),
    Subject("sphmeasure", start="bands 500 1000",
            examples=("measure a", "measure a a", "write out.wav a b", "rate 44100")),
    Subject("sphsplit~", 1, 3, "frequency 300", ("clear",)),
    Subject("sphroom~", 1, 2, "box 4 3 2.5, receiver 3 2 1.2, material all 0.3",
            (*SCENE, *LAYOUTS, "place", "positions", "move 0 1.5 1 1 90", "headroom 1 1 1",
             "revision", "sketch a 0 0 200 100 30 40 20 walls", "walls", "rays 5",
             "cull 30 20", "cull off", "impedance walls 30 2", "decay 700", "decay off",
             "layout binaural", "head 30 10 5", "quaternion 1 0 0 1", "preset booth", "clear"),
            {"order": 3}, ("gsl", "lapack", "embree")),
]

SIGNAL = [subject for subject in ALL if subject.outputs]
EFFECTS = [subject for subject in SIGNAL if subject.inputs]
