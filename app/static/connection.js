// Explains a failed connection, and reloads after a lost one.
