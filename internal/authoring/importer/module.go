package importer

import (
	"net/http"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// The depths of the output.
const moduleDepth, settingDepth, metricDepth = 1, 2, 3

func (im *importer) module(f field) {
	name := strings.TrimSuffix(encode(mapping(f.key, bare("0"))), " 0\n")
	im.write(moduleDepth, name)
	fields := im.fields(f, "headers", "metrics", "http_client_config", "body", "valid_status_codes")
	im.writeNotes(settingDepth)
	sent := im.headers(fields["headers"])
	im.body(fields["body"], sent["Content-Type"])
	wantsRedirect := im.statusCodes(fields["valid_status_codes"])
	if client := fields["http_client_config"]; im.has(client, yaml.MappingNode, "a mapping of key: value") {
		im.client(client)
	} else if wantsRedirect { // without this block, json_exporter follows none
		im.write(settingDepth, "http_client_config: {follow_redirects: false}")
	}
	im.metrics(fields["metrics"])
}

// headers returns the names of those that it wrote.
func (im *importer) headers(f field) map[string]bool {
	headers, sent := emptyMapping(), map[string]bool{}
	for _, h := range im.entries(f) {
		name, value := http.CanonicalHeaderKey(h.key), unexpanded(im.text(h))
		switch problems := im.check("headers", mapping(h.key, value)); {
		case len(problems) > 0:
			im.notef(h.line, lost, "%s", problems[0].Message)
		case sent[name]:
			im.notef(h.line, lost, "header %s is written twice; join its values with a comma", name)
		case name == "Host":
			im.notef(h.line, ignored, "json_exporter never sent the header Host; the sidecar does, if you add it")
		default:
			sent[name] = true
			set(headers, h.key, value)
		}
	}
	if len(sent) > 0 {
		im.write(settingDepth, encode(mapping("headers", headers)))
	}
	return sent
}

func (im *importer) body(f field, hasContentType bool) {
	fields := im.fields(f, "content", "templatize")
	content, line := im.text(fields["content"]), fields["content"].line
	if content == "" {
		return
	}
	body, forms, err := escaped(content), []string(nil), error(nil)
	if im.boolean(fields["templatize"]) {
		body, forms, err = convertTemplate(content)
	}
	if err != nil {
		im.notef(line, lost, "the body's template %v; write the body out, in one module for each variant", err)
		im.writeDisabled(settingDepth, mapping("body", unexpanded(content)))
		im.write(settingDepth, "method: POST")
		return
	}
	for _, form := range forms {
		switch {
		case !strings.Contains(form, ":"):
			im.notef(line, differs, "the body needs %s in the environment, and so does check; json_exporter took an unset one for empty", form)
		case !strings.Contains(form, ":unix"):
			im.notef(line, differs, "the body's dates are in UTC, where json_exporter may have used its machine's zone")
		}
	}
	if !hasContentType {
		im.notef(line, differs, "json_exporter sent this body with no Content-Type, and the sidecar says application/json; set another under headers if that is wrong")
	}
	im.write(settingDepth, encode(mapping("body", quoted(body))))
}

// statusCodes reports whether a redirect is among them.
func (im *importer) statusCodes(f field) (redirect bool) {
	var codes []string
	for _, item := range im.list(f) {
		switch code, err := strconv.Atoi(im.text(item)); {
		case err != nil:
			im.errorf(item.line, "%s must be a whole number", item.key)
		case code < 200 || code > 599:
			im.notef(item.line, lost, "%d is not a status code from 200 to 599", code)
		default:
			codes, redirect = append(codes, strconv.Itoa(code)), redirect || code/100 == 3
		}
	}
	if len(codes) > 0 {
		im.write(settingDepth, "valid_status_codes: ["+strings.Join(codes, ", ")+"]")
	}
	return redirect
}
