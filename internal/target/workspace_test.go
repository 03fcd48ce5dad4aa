package target

import (
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func TestRefusedDocumentsAreReadOneAtATimeUnlessTypical(t *testing.T) {
	limit := pollerr.New(pollerr.Limit, pollerr.Parsing, "too much")
	for _, c := range []struct {
		size int
		last *pollerr.Error
		want *lane
	}{
		{typicalDocument, limit, small},
		{typicalDocument + 1, limit, refused},
		{typicalDocument + 1, nil, small},
		{largeDocument + 1, limit, refused},
		{largeDocument + 1, pollerr.New(pollerr.Parse, pollerr.Parsing, "not JSON"), large},
		{hugeDocument + 1, limit, huge},
	} {
		w := acquireWorkspace(c.size, c.last)
		if w.lane != c.want {
			t.Errorf("%d bytes after %v are in the wrong lane", c.size, c.last)
		}
		w.release()
	}
}
