"""Players for simulated sounds in a notebook. A real recording is never embedded: its licence may forbid that."""

import base64
import html
import io
from collections.abc import Mapping

import numpy as np
import soundfile
from IPython.display import display

from tdalib.errors import _explained
from tdalib.signals.recording import Signal


def _player(name: str, sound: Signal) -> str:
    n, file = len(sound.values), io.BytesIO()
    fade = np.minimum(np.minimum(np.arange(n), np.arange(n)[::-1]) / (0.02 * sound.fs), 1)  # or each end clicks
    level = 0.3 / (np.abs(sound.values).max() or 1)
    soundfile.write(file, level * fade * sound.values, round(sound.fs), "PCM_16", format="WAV")
    source, label = f"data:audio/wav;base64,{base64.b64encode(file.getvalue()).decode()}", html.escape(name)
    return (
        f'<div style="display: inline-block; margin: .3em 1em .3em 0">{label} (simulated)<br>'
        f'<audio controls aria-label="{label}, simulated" src="{source}" style="width: 16em"></audio></div>'
    )


@_explained
def play_simulated(sounds: Mapping[str, Signal]) -> None:
    """Show a small player for each named sound, labelled as simulated."""
    markup = "".join(_player(name, sound) for name, sound in sounds.items())
    text = f"Simulated sounds to listen to: {'; '.join(sounds)}."
    display({"text/html": f"<div>{markup}</div>", "text/plain": text}, raw=True)
