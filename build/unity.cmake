# Compiles the HiGHS solver in batches of files, as its own build does on macOS. Most of its time goes to
# headers, which a batch reads once. .cargo/config.toml passes this file on, unless you name a toolchain.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
set(CMAKE_UNITY_BUILD_UNIQUE_ID HIGHS_UNITY_ID)
