"""The Streamlit pages. Private: run `orthoshop ui`."""
