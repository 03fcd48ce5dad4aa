package recipe

import (
	"errors"
	"fmt"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// maxValues keeps the notes on a huge list to 10 MB, which no Budget covers.
const maxValues = 250_000

// A Path is the text of one that lang.ParsePath accepts, or "" for none.
type Path string

// A Finder is a compiled Path. It is safe for concurrent use.
type Finder struct {
	Path   Path
	finder *extract.Finder
}

// Compile returns nil for no path.
func (p Path) Compile() *Finder {
	parsed, err := lang.ParsePath(string(p))
	if err != nil {
		return nil
	}
	f := &Finder{p, extract.NewFinder(parsed)}
	f.finder.MaxValues = maxValues
	return f
}

// Find gives each the matches until it returns false. If the path leads nowhere, why says where it ends.
func (f *Finder) Find(doc []byte, each func(extract.Found) bool) (why string, _ []extract.DocumentWarning, _ *pollerr.Error) {
	warnings, err := f.finder.FindWarning(doc, each)
	switch {
	case err == nil:
		return "", warnings, nil
	case errors.As(err, new(*extract.NotFound)):
		return err.Error(), nil, nil
	case errors.Is(err, extract.ErrTooManyValues):
		return "", nil, pollerr.From(fmt.Errorf("'%s' has more than %d values to look at; ask for a shorter list", f.Path, maxValues), pollerr.Limit, pollerr.Parsing)
	case errors.Is(err, jsonscan.ErrTooDeep):
		return "", nil, pollerr.From(err, pollerr.Limit, pollerr.Parsing)
	}
	return "", nil, pollerr.From(err, pollerr.Parse, pollerr.Parsing)
}

// First returns the first match, or else an Absent one and why.
func (f *Finder) First(doc []byte) (first extract.Found, why string, err *pollerr.Error) {
	why, _, err = f.Find(doc, func(found extract.Found) bool { first = found; return false })
	if first.Value == nil && why == "" {
		why = "it has no match"
	}
	return first, why, err
}

// Text returns the string, number or boolean at the path. Its error quotes no value.
func (f *Finder) Text(doc []byte) (string, error) {
	found, why, err := f.First(doc)
	if err != nil {
		return "", errors.New(err.Message)
	}
	switch found.Value.Kind() {
	case jsonscan.Absent:
		return "", errors.New(why)
	case jsonscan.Null:
		return "", errors.New("it is null")
	case jsonscan.Array, jsonscan.Object:
		return "", errors.New("it is an object or an array; add the path to a text in it")
	}
	return string(found.Value.Text()), nil
}
