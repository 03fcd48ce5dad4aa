# The tests hold each closed object and each enum equal to what config/ accepts.
# A new key needs a line here, and a use in testdata/every-key.yml.
$schema: http://json-schema.org/draft-07/schema#
title: sidecar configuration
description: What to poll, which values to export, and when to raise an alarm. sidecar check finds the mistakes that a schema cannot.

definitions:
  # The loader reads a value as it was written, so 4.10 is a text and "5" a number.
  text: &text {type: [string, number, boolean]}
  texts: &texts {type: array, items: *text}
  table: &table {type: object, additionalProperties: *text}
  number: &number {type: [number, string], pattern: '^\s*[-+]?([0-9._]+([eE][-+]?[0-9]+)?|NaN|nan|[Ii]nf(inity)?)\s*$'}
  integer: &integer {type: [integer, string], pattern: '^[-+]?[0-9_]+$'}
  positive: &positive {<<: *integer, minimum: 1}
  unsigned: &unsigned {<<: *integer, minimum: 0}
  boolean: &boolean {type: [boolean, string], pattern: '^([Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee]|[Yy][Ee][Ss]|[Nn][Oo]|[Oo][Nn]|[Oo][Ff][Ff])$'}
  duration: &duration {type: [string, integer], minimum: 0, maximum: 0, pattern: '^\+?(0|([0-9.]+(ns|us|µs|μs|ms|s|m|h|d|w|y))+)$'}
  size: &size {type: [string, number], pattern: '^[0-9._]+ *[A-Za-z]*$'}
  closed: &closed {type: object, additionalProperties: false}
  labels: &labels {<<: *table, propertyNames: &labelName {pattern: '^([a-zA-Z]|_$|_[a-zA-Z0-9])[a-zA-Z0-9_]*$'}}
  body: &body {type: [string, number, boolean, object, array]}
  form: &form {type: object, additionalProperties: {type: [string, number, boolean, array], items: *text}}
  statuses: &statuses {type: array, items: {<<: *integer, minimum: 200, maximum: 599}}

  tls_config:
    <<: *closed
    description: Whom to trust, and a client certificate. Files are relative to this file.
    properties:
      ca: {<<: *text, description: "The authorities to trust, as PEM."}
      ca_file: {<<: *text, description: A file of the authorities to trust.}
      cert: {<<: *text, description: "The client certificate, as PEM."}
      cert_file: {<<: *text, description: A file with the client certificate.}
      key: {<<: *text, description: "The client's key, as PEM."}
      key_file: {<<: *text, description: A file with the client's key.}
      server_name: {<<: *text, description: The name that the server's certificate must have.}
      insecure_skip_verify: {<<: *boolean, description: Accept any certificate.}
      min_version: {enum: &tlsVersions [TLS10, TLS11, TLS12, TLS13], description: The oldest TLS version to accept.}
      max_version: {enum: *tlsVersions, description: The newest TLS version to offer.}

  oauth2:
    <<: *closed
    description: Get a token from an OAuth 2.0 server.
    properties:
      token_url: {<<: *text, description: Where to ask for the token.}
      client_id: {<<: *text, description: The client's identifier.}
      client_secret: {<<: *text, description: The client's secret.}
      client_secret_file: {<<: *text, description: A file with the client's secret.}
      scopes: {<<: *texts, description: The scopes to ask for.}
      endpoint_params: {<<: *table, description: More parameters for the token request.}
      grant_type: {<<: *text, description: "client_credentials, or urn:ietf:params:oauth:grant-type:jwt-bearer."}
      client_certificate_key: {<<: *text, description: The private key that signs a JWT grant.}
      client_certificate_key_file: {<<: *text, description: A file with the key that signs a JWT grant.}
      client_certificate_key_id: {<<: *text, description: That key's identifier.}
      signature_algorithm: {<<: *text, description: "How a JWT grant is signed: RS256, RS384 or RS512."}
      iss: {<<: *text, description: "A JWT grant's issuer; by default client_id."}
      audience: {<<: *text, description: "A JWT grant's audience; by default token_url."}
      claims: {type: object, description: More claims for a JWT grant.}
      tls_config: {$ref: '#/definitions/tls_config'}
      <<: &proxyKeys
        proxy_url: {<<: *text, description: The proxy to go through.}
        no_proxy: {<<: *text, description: "Hosts and networks to reach without the proxy, with commas between."}
        proxy_from_environment: {<<: *boolean, description: "Obey HTTP_PROXY, HTTPS_PROXY and NO_PROXY."}
        proxy_connect_header: {type: object, additionalProperties: *texts, description: "Headers for the proxy's CONNECT, each a list."}

  http_client_config:
    <<: *closed
    description: "Credentials, TLS and proxies, as in Prometheus. ${VAR} does not expand here; use the keys that end in _file."
    properties:
      basic_auth:
        <<: *closed
        description: HTTP basic authentication.
        properties:
          username: {<<: *text, description: The user.}
          username_file: {<<: *text, description: A file with the user.}
          password: {<<: *text, description: The password.}
          password_file: {<<: *text, description: "A file with the password, read at each request."}
      authorization:
        <<: *closed
        description: An Authorization header.
        properties:
          type: {<<: *text, default: Bearer, description: The word before the credentials.}
          credentials: {<<: *text, description: The token.}
          credentials_file: {<<: *text, description: "A file with the token, read at each request."}
      bearer_token: {<<: *text, description: The older form of authorization.credentials.}
      bearer_token_file: {<<: *text, description: The older form of authorization.credentials_file.}
      oauth2: {$ref: '#/definitions/oauth2'}
      tls_config: {$ref: '#/definitions/tls_config'}
      follow_redirects: {<<: *boolean, default: true, description: Follow redirects.}
      enable_http2: {<<: *boolean, default: true, description: Use HTTP/2 where TLS offers it.}
      http_headers:
        type: object
        description: Request headers, in Prometheus's form.
        additionalProperties:
          <<: *closed
          properties:
            values: {<<: *texts, description: Plain values.}
            secrets: {<<: *texts, description: Secret values.}
            files: {<<: *texts, description: Files that each hold a value.}
      <<: *proxyKeys

  label:
    <<: *closed
    type: [string, number, boolean, object]
    properties:
      path: {<<: *text, description: Where the label's text is.}
      expr: {<<: *text, description: "An expression that gives the text, in place of path."}
      regex: {<<: *text, description: Keeps the first group of a search in the text. No match leaves the label out.}
      map: {<<: *table, description: "Replaces each text by another: {1: primary, 2: replica}."}
      default: {<<: *text, description: The label's text where there would be none.}

  metric:
    <<: *closed
    required: [name]
    properties:
      name: {<<: *text, pattern: '^[a-zA-Z_:][a-zA-Z0-9_:]*$', description: The metric's name. Entries of one type may share it.}
      type:
        enum: [gauge, counter, untyped, info, stateset, histogram, summary]
        default: gauge
        description: "An info is 1, with the text in the label value. A stateset is 0 or 1 for each of states. A histogram needs buckets, and a summary sum."
      help: {<<: *text, description: "The metric's help; by default its path."}
      states: {<<: *texts, description: A stateset's states.}
      value: {<<: *number, description: A constant in place of what the path finds.}
      window: {<<: *duration, description: "Adds a gauge's NAME_min, NAME_max and NAME_avg over the polls of this long."}
      sum: {<<: *text, description: "An expression for a summary's sum of all observations. Its path is their count."}
      buckets:
        <<: *closed
        description: How the matches of a histogram's path, each one bucket's count, make the histogram.
        required: [le]
        properties:
          le: {<<: *text, description: An expression for the bucket's upper bound. A bucket with none is +Inf.}
          sum: {<<: *text, description: "An expression for the sum of all observations; without it there is no _sum."}
          count: {<<: *text, description: "An expression for the number of observations; by default the top bucket."}
          cumulative: {<<: *boolean, default: true, description: "With false, the counts are added up in the order of le."}
      <<: &ruleKeys
        path: {<<: *text, description: "Where the values are: heap.used, queues.{queue}.size, nodes.*[up==true].load. Beside expr or condition it is absent or ends in a wildcard."}
        expr: {<<: *text, description: "Computes the value, from the innermost wildcard's element or the root: used / (used + free). Arithmetic needs spaces."}
        mbean: {<<: *text, description: "An ObjectName or a pattern, in whose attributes path and expr read. {label} in a value is * that gives a label."}
        labels: {<<: *labels, description: "Constant labels. ${VAR} expands."}
        labels_from:
          type: object
          propertyNames: *labelName
          additionalProperties: {$ref: '#/definitions/label'}
          description: "Labels from the document: {queue: name}. Paths start at the innermost wildcard's element; ^. goes one outward and $. to the root."
        label_templates: {<<: *labels, description: 'Labels of text and paths: {site: "dc-{$.zone}"}.'}
        regex: {<<: *text, description: Keeps the first group of an RE2 search in the value's text.}
        map: {type: object, minProperties: 1, additionalProperties: *number, description: "Gives a number for each text: {green: 0, red: 2}."}
        parse: {enum: [timestamp, duration, bytes, bytes_1024, percent, hex, decimal_comma, decimal_point], description: "Reads a text with a unit, such as 250ms or 2 KiB, as seconds, bytes or a ratio."}
        otherwise: {<<: *text, description: "The final value where regex, map, parse or the plain reading cannot use what was found."}
        scale: {<<: *number, description: "Multiplies: 0.001 turns milliseconds into seconds."}
        divide_by: {<<: *text, description: "The path of a divisor. To divide by a number, use scale."}
        aggregate: {enum: [sum, min, max, avg, count], description: Makes one value of the matches that share their labels.}
        default: {<<: *text, description: The final value where the path finds nothing or null.}
        optional: {<<: *boolean, description: A missing value is no error.}

  monitor:
    <<: *closed
    required: [name]
    properties:
      name: {<<: *text, description: "The monitor label. With the name of an inherited monitor, this amends that one."}
      gauge:
        <<: *closed
        description: Fires at a bound, and clears at the other, so that a hovering value is one alarm.
        properties: &gaugeKeys
          high: {<<: *number, description: A value at or above this enters the state high.}
          low: {<<: *number, description: A value at or below this enters the state low.}
          notify_high: {<<: *boolean, description: "The state high fires. On, unless notify_low is written or there is no high."}
          notify_low: {<<: *boolean, description: The state low fires. On if there is only low.}
          difference: &difference {<<: *boolean, description: Judge the change since the last poll.}
          rate: &rate {<<: *boolean, description: Judge the increase each second. A decrease is a restart from 0.}
      range:
        <<: *closed
        description: Fires while the value is outside min and max, and clears once it is inside by margin.
        properties:
          min: &min {<<: *number, description: A value below this fires.}
          max: &max {<<: *number, description: A value above this fires.}
          margin: &margin {<<: *number, default: 0, description: How far inside both bounds the value must be to clear.}
          difference: *difference
          rate: *rate
      counter:
        <<: *closed
        description: Fires when a whole number that only grows reaches a threshold.
        properties: &counterKeys
          threshold: {<<: *unsigned, description: A value at or above this is an event.}
          offset: {<<: *unsigned, description: "After an event, the threshold rises in steps of this until it is above the value."}
          modulus: {<<: *unsigned, description: Where the counter wraps to zero.}
          difference: *difference
      string:
        <<: *closed
        description: Fires when a text differs from the expected one, or matches it.
        properties: &stringKeys
          compare: {<<: *text, description: The text that gives the state match.}
          one_of: {<<: *texts, description: "The texts that give the state match, in place of compare."}
          notify_match: {<<: *boolean, description: The state match fires.}
          notify_differ: {<<: *boolean, description: The state differ fires. On if neither is written.}
      version:
        <<: *closed
        description: Fires while a dotted version is too old.
        properties: &versionKeys
          at_least: {<<: *text, description: The oldest version that is fine.}
      condition:
        <<: *closed
        description: Fires on a test of several values.
        properties: &conditionKeys
          when: {<<: *text, description: "The test that fires: messages > 0 && consumers == 0."}
          until: {<<: *text, description: A test that must also pass before it clears.}
      critical:
        <<: *closed
        type: [object, "null"]
        description: "A second tier, with the severity critical: the keys of the monitor's kind, and its own for."
        properties:
          for: {<<: *duration, description: How long this tier's cause must last before it fires.}
          <<: [*gaugeKeys, {min: *min, max: *max, margin: *margin}, *counterKeys, *stringKeys, *versionKeys, *conditionKeys]
      severity: {<<: *text, default: warning, examples: [warning, critical], description: The severity label.}
      confirm: {<<: *positive, default: 1, description: "How many polls in a row must agree on a change. For a time, use for."}
      for: {<<: *duration, description: How long a cause must last before it fires.}
      keep_firing_for: {<<: *duration, description: "How long firing outlasts its cause; 5m for a counter with an offset."}
      window: {<<: *duration, description: Adds sidecar_monitor_value_min and _max over the polls of this long.}
      annotations: {<<: *labels, description: Plain texts for alarms that are sent directly. They are not templates.}
      <<: *ruleKeys

  defaults:
    <<: *closed
    description: Keys for every target and module.
    properties: &sharedKeys
      labels: {<<: *labels, description: "Constant labels on all of the target's series. ${VAR} expands."}
      interval: {<<: *duration, default: 5s, description: "The time between polls, at least 10ms."}
      timeout: {<<: *duration, description: "For the whole poll; by default the interval, within 1s and 10s."}
      method: {type: string, examples: [GET, POST, HEAD], description: "GET, or POST if there is a body. The request must be safe to repeat."}
      headers: {<<: *table, description: "Request headers. ${VAR}, ${file:PATH}, ${time:unix} and ${login.body.PATH} expand."}
      body: {<<: *body, description: "The request's body: a text, or a mapping or list to send as JSON."}
      form: {<<: *form, description: "Fields to send URL-encoded, in place of body."}
      http_client_config: {$ref: '#/definitions/http_client_config'}
      unix_socket: {<<: *text, description: The socket to send the target's HTTP to.}
      login: {$ref: '#/definitions/login'}
      digest_auth: {$ref: '#/definitions/digest_auth'}
      pages: {$ref: '#/definitions/pages'}
      each: {$ref: '#/definitions/each'}
      valid_status_codes: {<<: *statuses, description: "The statuses whose body is read; by default any 2xx."}
      format: &format {enum: [json, ndjson, prometheus, xml, csv, text, headers, jolokia, hadoop], description: "What the reply is, to be read as JSON. By default json, or jolokia where rules have mbean."}
      charset: {type: string, examples: [utf-8, utf-16, iso-8859-1, windows-1252], description: "The reply's encoding; by default it is detected."}
      require: {$ref: '#/definitions/require'}
      max_body_size: {<<: *size, default: 32MiB, description: "The largest reply, after decompression."}
      max_series: {<<: *positive, default: 100000, description: The most samples and monitor instances. More fails the poll.}
      max_label_length: {<<: *positive, default: 1024, description: "The longest label or text from the document, in bytes."}

  require:
    description: 'A test that the document must pass, or the poll fails: status == "success".'
    type: [string, number, boolean, object]
    additionalProperties: false
    required: [mbean, when]
    properties:
      mbean: {<<: *text, description: "The beans, of which one must pass."}
      when: {<<: *text, description: A test of its attributes.}

  digest_auth:
    <<: *closed
    description: HTTP Digest authentication, with MD5 or SHA-256.
    required: [username]
    properties:
      username: {<<: *text, description: The user.}
      password: {<<: *text, description: The password.}
      password_file: {<<: *text, description: "A file with the password, read at each request."}

  login_step: &loginStep
    <<: *closed
    required: [url]
    properties:
      url: {<<: *text, description: Where to log in. It may be relative to the target's.}
      method: {type: string, default: POST, description: The login's method.}
      headers: {<<: *table, description: The login's headers.}
      body: {<<: *body, description: "The login's body: a text, or a mapping or list to send as JSON."}
      form: {<<: *form, description: "Fields to send URL-encoded, in place of body."}
      valid_status_codes: {<<: *statuses, description: "The statuses that are this step's success; by default any 2xx."}
      expired_status_codes: {<<: *statuses, description: "In the last step, the target's statuses that start a new login; by default 401 and 403."}
      renew_after: {<<: *duration, description: Log in again once this long has passed.}

  login:
    <<: *loginStep
    type: [object, array]
    items: {$ref: '#/definitions/login_step'}
    description: A request, or a list of them, to make before the first poll and when the session has expired. Its cookies go with the target's requests.

  request:
    <<: *closed
    description: One request, whose reply the rules read under its name. With the name of an inherited request, this amends that one.
    properties:
      url: {<<: *text, description: What to ask for. It may be relative to the target's.}
      method: {type: string, description: "The target's method, or else GET, or POST if there is a body."}
      headers: {<<: *table, description: Headers beside the target's.}
      body: {<<: *body, description: "The body: a text, or a mapping or list to send as JSON."}
      form: {<<: *form, description: "Fields to send URL-encoded, in place of body."}
      valid_status_codes: {<<: *statuses, description: "The statuses whose body is read; by default the target's."}
      format: *format
      require: {$ref: '#/definitions/require'}
      pages: {$ref: '#/definitions/pages'}
      each: {$ref: '#/definitions/each'}
      optional: {<<: *boolean, description: "If it fails, its values are unknown and the poll is still good."}

  pages:
    <<: *closed
    description: Reads every page of a list, and joins them into the first page's document.
    required: [by]
    properties:
      items: {<<: *text, description: "The path of each page's array; $ for the root."}
      by: {enum: [link, url, cursor, page, offset], description: "How the next page is found: the Link header, a URL or a cursor at from, or by counting in param."}
      param: {<<: *text, description: "The query parameter for the cursor, the page's number or the offset. A cursor may go in ${pages.cursor} instead."}
      from: {<<: *text, description: The path of the next page's URL or cursor.}
      total: {<<: *text, description: "The path of the number of pages, or for offset of items. Without it, an empty page ends the list."}
      max: {<<: *positive, default: 100, description: The most pages. More fails the poll.}

  each:
    <<: *closed
    description: 'Makes one GET for each match. Rules then read [{"item": ..., "reply": ...}].'
    required: [path, url]
    properties:
      path: {<<: *text, description: The items in the first reply.}
      url: {<<: *text, description: "What to ask for each, with ${each.item} or ${each.item.PATH}."}
      concurrency: {<<: *positive, default: 4, description: How many requests run at once.}
      max: {<<: *positive, default: 100, description: The most items. More fails the poll.}

  target:
    <<: *closed
    required: [name]
    properties:
      name: {<<: *text, description: "The target label, unique in the file."}
      <<: &pollKeys
        url: {<<: *text, description: "What to poll: http://, https:// or file:///. ${VAR} and ${time:unix} expand."}
        module: {type: [string, number, boolean, array], items: *text, examples: [builtin/jvm], description: "The module to build on, or a list of them, applied in order."}
        requests: {type: object, minProperties: 1, additionalProperties: {$ref: '#/definitions/request'}, description: "Several requests by name, for which url is the base."}
        without: {<<: *texts, description: "Inherited monitors, metrics and requests to drop, by name. * stands for any text."}
        metrics: {type: array, items: {$ref: '#/definitions/metric'}, description: The values to export.}
        monitors: {type: array, items: {$ref: '#/definitions/monitor'}, description: "The values to judge at every poll. Each has one of gauge, range, counter, string, version and condition."}
        <<: *sharedKeys

  module:
    <<: *closed
    properties:
      keep_polling: {<<: *duration, description: "A probe starts polling its URL at interval, until no probe has come for this long."}
      allow: {<<: *texts, description: "Regular expressions for the URLs that /probe may fetch with this module, within --probe.allow."}
      <<: *pollKeys

<<: *closed
properties:
  targets: {type: array, items: {$ref: '#/definitions/target'}, description: The endpoints to poll.}
  modules: {type: object, additionalProperties: {$ref: '#/definitions/module'}, description: "Named sets of a target's keys, for targets to share or for /probe."}
  defaults: {$ref: '#/definitions/defaults'}
  pool:
    <<: *closed
    description: The workers that poll. Defaults give way to what is written.
    properties:
      min: {<<: *unsigned, default: 1, description: The fewest workers.}
      max: {<<: *positive, default: 1024, description: The most workers.}
      min_free: {<<: *unsigned, default: 1, description: The fewest idle workers to keep.}
      max_free: {<<: *unsigned, default: 8, description: The most idle workers to keep. A large fleet has a higher default.}
      increment: {<<: *positive, default: 4, description: How many workers to add at a time.}
      queue: {<<: *integer, default: 16384, description: "How many polls may wait; -1 for any number."}
  body_memory: {<<: *size, default: 32MiB, description: What large replies may hold at once.}
  alertmanagers:
    type: array
    description: Where to send alarms directly. List every member of a cluster.
    items:
      <<: *closed
      required: [url]
      properties:
        url: {<<: *text, description: "The Alertmanager, such as http://alertmanager:9093."}
        http_client_config: {$ref: '#/definitions/http_client_config'}
        timeout: {<<: *duration, default: 10s, description: For one delivery.}
        hold_for: {<<: *duration, default: 45s, description: The least time for which an alert stays firing there. Keep it above group_wait and group_interval.}
        down_after: {<<: *duration, default: 5m, description: "How long a target may fail, or a monitor lack its value, before that is an alert. 0 is off."}
  external_labels: {<<: *labels, description: "Labels on alarms that are sent directly; by default instance, with the host's name."}
