# A unit is written for /usr/bin. It gets the real folder when it is installed, as only then is the
# prefix known.
function(install_unit name component)
  install(CODE "
    get_filename_component(bin \"${CMAKE_INSTALL_BINDIR}\" ABSOLUTE
      BASE_DIR \"\${CMAKE_INSTALL_PREFIX}\")
    file(READ \"${CMAKE_CURRENT_SOURCE_DIR}/${name}\" unit)
    string(REPLACE \"=/usr/bin/placement\" \"=\${bin}/placement\" unit \"\${unit}\")
    file(WRITE \"${CMAKE_CURRENT_BINARY_DIR}/${name}\" \"\${unit}\")" COMPONENT ${component})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name} DESTINATION lib/systemd/system
    COMPONENT ${component})
endfunction()

install_unit(placementd.service controller)
install(FILES placementd.sysusers DESTINATION lib/sysusers.d RENAME placementd.conf
  COMPONENT controller)
install(FILES placementd.default DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT controller)

install_unit(placement-agent.service agent)
install_unit(placement-nginx.service agent)
install(FILES placement-agent.sysusers DESTINATION lib/sysusers.d RENAME placement-agent.conf
  COMPONENT agent)
install(FILES placement-agent.default DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT agent)
