"""The trail and signatures: the one door through which trial data are written."""
