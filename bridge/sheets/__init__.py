"""CSV in and out: tables as spreadsheets save them, read right or refused."""
