# The C library alone, with no Python. See docs/reference/c-library.md.
cmake_minimum_required(VERSION 3.16...4.0)

file(STRINGS src/modescrc/__init__.py version REGEX "^__version__ = ")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)+" version "${version}")
project(modescrc VERSION ${version} DESCRIPTION "Mode S parity, repair and framing" LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" alone)
option(MODESCRC_INSTALL "Install the library, its header and modescrc.pc" ${alone})
option(MODESCRC_EXAMPLES "Build the examples" ${alone})

set(core ${PROJECT_SOURCE_DIR}/src/modescrc/core)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${core}/parity/*.c ${core}/receiver/*.c ${core}/framer/*.c)

# Static, as the layout of the settings may grow from one version to the next.
add_library(modescrc STATIC ${core}/dispatch.c ${sources})
add_library(modescrc::modescrc ALIAS modescrc)
set_target_properties(modescrc PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
    C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
if(NOT MSVC)
    # The rules rely on -O3's vectoriser, and CMake's default is no optimisation at all.
    target_compile_options(modescrc PRIVATE $<$<NOT:$<OR:$<CONFIG:Debug>,$<CONFIG:MinSizeRel>>>:-O3>)
endif()

# A folder of its own keeps the private headers off the user's include path.
configure_file(${core}/modescrc.h include/modescrc.h COPYONLY)
target_include_directories(modescrc INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)

if(MODESCRC_EXAMPLES)
    foreach(example checksum samples_to_avr)
        add_executable(${example} examples/c/${example}.c)
        target_link_libraries(${example} PRIVATE modescrc::modescrc)
    endforeach()
endif()

if(MODESCRC_INSTALL)
    include(GNUInstallDirs)
    # Paths are relative to the file itself, so `cmake --install --prefix` and moving it both work.
    file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    file(WRITE ${PROJECT_BINARY_DIR}/modescrc.pc
        "libdir=\${pcfiledir}/..\n"
        "includedir=\${libdir}/${to_headers}\n\n"
        "Name: modescrc\n"
        "Description: ${PROJECT_DESCRIPTION}\n"
        "Version: ${PROJECT_VERSION}\n"
        "Cflags: -I\${includedir}\n"
        "Libs: -L\${libdir} -lmodescrc\n")
    install(TARGETS modescrc ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR})
    install(FILES ${core}/modescrc.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(FILES ${PROJECT_BINARY_DIR}/modescrc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()
