"""The tails of qreverb~ and qfdn~ beside zita-rev1 and Dragonfly Hall.

Given the name of a PNG file, it also draws spectrograms of drums, a chord, speech and a scale.
"""
import sys

from harness import music, peers, render, tails
from harness.signals import impulse, noise
from harness.timing import heading, row

OURS = ["qreverb~ -mono", "qreverb~ -mono -preset lush", "qfdn~", "qfdn~ -modulation 0"]
PEERS = {"zita-rev1": peers.zita_rev1, "Dragonfly Hall": peers.dragonfly_hall}


def ours(text, seed=1):
    return lambda sound: render(f"{text} -wet 1 -dry 0 -sync 1 -seed {seed}", [], [sound],
                                len(sound) / 48000).audio


def main():
    heading(f"{'Tails, at a T30 near 2.4 s':<34}{tails.COLUMNS}")
    click = impulse(4 * 48000)
    for name, peer in PEERS.items():
        print(f"  {name:<32}{tails.figures_text(peer([click]).audio)}")
    for text in OURS:
        responses = [side for seed in range(6) for side in ours(text, seed)(click)]
        print(f"  {text:<32}{tails.figures_text(responses)}")
    for name, peer in PEERS.items():
        row(name, peer([noise(4), noise(4, seed=2)]).frame_ns, "ns per frame")
    if len(sys.argv) > 1:
        reverbs = {name: lambda sound, peer=peer: peer([sound, sound]).audio[0]
                   for name, peer in PEERS.items()}
        reverbs |= {text: lambda sound, text=text: ours(text)(sound)[0] for text in OURS}
        music.plot_spectrograms(sys.argv[1], reverbs)


if __name__ == "__main__":
    main()
