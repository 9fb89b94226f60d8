"""The script that Streamlit runs for every visit and every click."""

from orthoshop_ui.frame import show

show()
