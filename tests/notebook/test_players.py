import base64
import io
import re

import numpy as np
import soundfile

from tdalib.notebook import players
from tdalib.signals.recording import Signal


def test_a_player_holds_its_sound_and_its_name_as_text(monkeypatch):
    shown = []
    monkeypatch.setattr(players, "display", lambda bundle, raw: shown.append(bundle["text/html"]))
    players.play_simulated({"<b>": Signal(9 * np.sin(np.arange(4000)), 8000)})
    assert "<b>" not in shown[0] and "&lt;b&gt; (simulated)" in shown[0]
    values, fs = soundfile.read(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', shown[0])[1])))
    assert fs == 8000
    np.testing.assert_allclose(values[200:-200], 0.3 * np.sin(np.arange(200, 3800)), atol=1e-3)
