"""Fields, and what shows them: ParaView files, pictures, films and charts."""
