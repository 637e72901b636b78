"""The measured figures of the manual. `__main__` lists the sections."""
