"""What only the browser's tab can do."""

import base64

import param
from panel.custom import JSComponent

from ofmp_dashboard.style import STATIC


class BrowserTab(JSComponent):
    """Saves files. On a page of its own it also sends the token of its visit, once."""

    whole_page = param.Boolean(False)

    _esm = STATIC / "tab.js"

    def save_file(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})
