"""The [qs-response] abstraction."""
import pytest

from harness import Patch


@pytest.mark.parametrize("rate, t60_ms, length_ms, expected_ms", [
    (48000, 800, 1500, 800), (44100, 150, 400, 150), (48000, 6000, 1000, 0)])
def test_it_sends_one_sample_and_reads_the_decay_of_a_pole(rate, t60_ms, length_ms, expected_ms):
    patch = Patch(rate)
    click, display = patch.add("vline~"), patch.add(f"qs-response {length_ms}")
    patch.chain(click, f"rpole~ {0.001 ** (1000 / (t60_ms * rate)):.8f}", display, click)
    patch.send(display, "bang")
    patch.listen(display, 1)
    patch.record(click)
    result = patch.run(length_ms / 1000 + 0.2)
    assert result.audio[result.audio != 0].tolist() == [1]
    assert [m[-1] for m in result.messages()] == pytest.approx([expected_ms], rel=0.01)
