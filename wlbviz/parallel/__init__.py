"""Work spread over threads, processes or a cluster, with the same bits as work done here."""
