# What the program and the library share, so that both give one result.
tokenwarp_library(driver_report report tokenwarp_engines)
tokenwarp_library(driver_job job tokenwarp_actors tokenwarp_driver_report)
