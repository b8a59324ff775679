"""A saved widget dies with its kernel, and JupyterLab then prints an error though the output holds a picture too.

So the picture follows in an output of its own, hidden unless the widget before it is missing.
"""

_MISSING = ".jp-OutputArea-child:not(:has(.ecoepi-explorer))"
_STYLE = f"""
{_MISSING}:has(+ * > * > .ecoepi-stand-in) {{ display: none }}
{_MISSING} + * > * > .ecoepi-stand-in {{ display: block !important }}
"""


def stand_in(png_in_base64: str) -> str:
    picture = f'<img src="data:image/png;base64,{png_in_base64}" alt="The explorer, as it was first drawn">'
    return (
        f"<style>{_STYLE}</style>"
        f'<div class="ecoepi-stand-in" style="display:none">{picture}<p>Run the notebook for the sliders.</p></div>'
    )
