tokenwarp_test(transport tokenwarp_transport PkgConfig::zmq)
