"""A Dask scheduler in this process, which listens on loopback only."""


def local_cluster(**workers):
    from distributed import LocalCluster

    return LocalCluster(
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        **workers,
    )
