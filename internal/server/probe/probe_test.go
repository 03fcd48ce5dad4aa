package probe

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestAdmission(t *testing.T) {
	gate, err := NewGate([]string{`http://\w+\.test/`})
	if err != nil {
		t.Fatal(err)
	}
	gate.Configure(map[string][]string{"default": nil, "narrow": {`http://a\.test/`, `http://elsewhere/`}}, func(name string) bool { return name == "default" || name == "narrow" })
	for query, want := range map[string]int{
		"target=HTTP://B.test:80":                  http.StatusOK,
		"target=HTTP://A.test:80&module=narrow":    http.StatusOK,
		"target=http://b.test/&module=narrow":      http.StatusForbidden,
		"target=http://elsewhere/&module=narrow":   http.StatusForbidden,
		"target=file:///etc/passwd":                http.StatusForbidden,
		"target=http://a.test/&module=other":       http.StatusBadRequest,
		"target=http://a.test/&target=http://a.b/": http.StatusBadRequest,
	} {
		w := httptest.NewRecorder()
		if _, ok := gate.Admit(w, httptest.NewRequest(http.MethodGet, "/probe?"+query, nil)); w.Code != want || ok != (want == http.StatusOK) {
			t.Errorf("%s: got %d, %s", query, w.Code, w.Body)
		}
	}
}
