# A wheel holds the module, the driver and the core side by side. It cannot hold links.
set_property(TARGET tgm_core PROPERTY VERSION)
set_target_properties(tgm tgm_python tgm_core PROPERTIES
  INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tgm tgm_python tgm_core RUNTIME DESTINATION tgm LIBRARY DESTINATION tgm NAMELINK_SKIP)
