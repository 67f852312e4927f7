"""Raw draws, stretched so that their intervals cover in small samples."""
