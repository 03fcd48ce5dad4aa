package exposition

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
)

func TestRepliesOfAnySizeUnzip(t *testing.T) {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.Header.Set("Accept-Encoding", "gzip")
	for _, series := range []int{0, 100, 1000, 10_000, 100, 10_000} {
		export := func(s Sink) {
			s.Family("app_size", Gauge, "")
			for i := range series {
				s.SampleWith("", "queue", strconv.Itoa(i), float64(i))
			}
		}
		var want strings.Builder
		_ = WriteText(&want, export)
		w := httptest.NewRecorder()
		Serve(w, request, export)
		size := w.Body.Len()
		z, err := gzip.NewReader(w.Body)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(z); string(got) != want.String() || err != nil || want.Len() > briefReply && size > want.Len()/3 {
			t.Errorf("%d series: %d bytes became %d, and then %d; %v", series, want.Len(), size, len(got), err)
		}
	}
}
