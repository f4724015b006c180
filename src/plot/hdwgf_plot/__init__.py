"""Pictures and ParaView files from the result files of hdwgf."""
