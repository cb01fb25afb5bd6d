# Answers without simulating. These use the model and the kernel, and no engine.
tokenwarp_library(structure structure tokenwarp_skeleton PkgConfig::gmp)
tokenwarp_library(analysis_common common tokenwarp_measures tokenwarp_team)
tokenwarp_library(states states tokenwarp_analysis_common tokenwarp_marking absl::node_hash_map)
tokenwarp_library(behaviour behaviour tokenwarp_clock tokenwarp_states)
tokenwarp_library(markov markov tokenwarp_states)
target_link_libraries(tokenwarp_markov PRIVATE Eigen3::Eigen)
tokenwarp_library(product_form product_form tokenwarp_analysis_common tokenwarp_partition)
target_link_libraries(tokenwarp_product_form PRIVATE PkgConfig::gmp Eigen3::Eigen)
