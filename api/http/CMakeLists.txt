add_module(pd_http pd_text pd_model PkgConfig::microhttpd PkgConfig::gnutls PkgConfig::uv
  PkgConfig::jansson)
