extends: [recommended-strict]
rules:
  info-license: off
  info-license-strict: off
  # Every route has `default`, and some can give nothing more specific.
  operation-4xx-response: off
