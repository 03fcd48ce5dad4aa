package explore

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
)

// The page gets only the rows that it shows, so these bound its work on any reply.
const (
	pageSize = 100 // children, until more are asked for
	maxRows  = 2000
	// The tree compares this much of the latest polls, to see what moves.
	comparedPolls, comparedBytes = 30, 32 << 20
)

// A view says what part of the tree the page shows.
type view struct {
	// Open says how many children to show of the rows with these IDs. 0 closes one.
	Open       map[string]int `json:"open"`
	Search     string         `json:"search"`
	OnlyMoving bool           `json:"onlyMoving"`
}

// A row is one value or, with More, the children that are not shown.
type row struct {
	ID    string   `json:"id"`
	Keys  []string `json:"keys"` // that lead to it
	Kind  string   `json:"kind"`
	Text  string   `json:"text"`
	Open  bool     `json:"open,omitempty"`
	More  bool     `json:"more,omitempty"`
	Shown int      `json:"shown,omitempty"`
	Moves bool     `json:"moves,omitempty"`
	// Trend has a moving number's recent values.
	Trend []point `json:"trend,omitempty"`
}

type outline struct {
	Title   string `json:"title"`
	Live    bool   `json:"live"`
	Beans   bool   `json:"beans"`
	Polls   int    `json:"polls"`
	Failure string `json:"failure"`
	Rows    []row  `json:"rows"`
	Cut     bool   `json:"cut"` // at maxRows

	view  view
	small bool // all of it fits on a screen or two
}

func (s *Session) tree(_ context.Context, v view) (*outline, error) {
	polls, good, count := s.recent()
	o := &outline{Title: s.title, Live: s.from.Interval > 0, Beans: s.from.HasBeans(), Polls: count, view: v, small: len(good.Document.Bytes) < 2048}
	if err := polls[len(polls)-1].Err; err != nil {
		o.Failure = err.Error()
	}
	polls = slices.DeleteFunc(slices.Clone(polls), func(p draft.Poll) bool { return p.Err != nil || !p.At.Before(good.At) })
	var root versions
	for _, p := range latest(append(polls, good), comparedPolls, comparedBytes) {
		doc, _ := s.from.Tree(p.Document.Bytes) // a poll that it refuses has failed
		root = append(root, doc)
	}
	if terms := strings.FieldsFunc(strings.ToLower(v.Search), func(r rune) bool { return r == ' ' || r == '.' }); isContainer(root.now()) {
		o.addChildren(row{}, root, terms, max(v.Open[""], pageSize))
	} else {
		o.add(row{Keys: []string{}}, root, nil, false)
	}
	return o, nil
}

// versions are one value in successive polls, nil where it was absent. The last is the present one.
type versions []jsonscan.Value

func (vs versions) now() jsonscan.Value { return vs[len(vs)-1] }

func (vs versions) differ() bool {
	return slices.ContainsFunc(vs, func(v jsonscan.Value) bool { return v != nil && !bytes.Equal(v, vs.now()) })
}

// children returns the present keys in order, and the versions of each.
func (vs versions) children() (keys []string, byKey map[string]versions) {
	byKey = map[string]versions{}
	for i, v := range slices.Backward(vs) {
		for key, child := range suggest.Children(v) {
			if i == len(vs)-1 && byKey[key] == nil {
				keys, byKey[key] = append(keys, key), make(versions, len(vs))
			}
			if byKey[key] != nil {
				byKey[key][i] = suggest.Unwrap(child)
			}
		}
	}
	return keys, byKey
}

func isContainer(v jsonscan.Value) bool {
	return v.Kind() == jsonscan.Array || v.Kind() == jsonscan.Object
}

// addChildren adds up to most of the children that the view lets through. Each of terms must be in a key or value on the way down.
func (o *outline) addChildren(parent row, vs versions, terms []string, most int) {
	keys, byKey := vs.children()
	shown := 0
	for _, key := range keys {
		child := byKey[key]
		left := slices.DeleteFunc(slices.Clone(terms), func(term string) bool { return strings.Contains(strings.ToLower(key), term) })
		if o.view.OnlyMoving && !child.differ() || !mayHold(child.now(), left) {
			continue
		} else if o.Cut = len(o.Rows) >= maxRows; o.Cut {
			return
		}
		r := row{ID: parent.ID + strconv.Quote(key), Keys: append(slices.Clip(parent.Keys), key)}
		if shown == most {
			o.Rows = append(o.Rows, row{ID: parent.ID + "+", Keys: r.Keys, More: true, Shown: shown})
			return
		}
		before := len(o.Rows)
		if o.add(r, child, left, len(keys) == 1); len(o.Rows) > before {
			shown++
		}
	}
}

// mayHold is exact for a scalar, and errs towards true for a container.
func mayHold(v jsonscan.Value, terms []string) bool {
	if len(terms) == 0 || isContainer(v) && bytes.ContainsRune(v, '\\') {
		return true
	}
	text := bytes.ToLower(v.Text())
	return !slices.ContainsFunc(terms, func(term string) bool { return !bytes.Contains(text, []byte(term)) })
}

func (o *outline) add(r row, vs versions, terms []string, onlyChild bool) {
	now := vs.now()
	if r.Moves = vs.differ(); !isContainer(now) {
		r.Kind, r.Text = "other", excerpt.Of([]byte(now), 200)
		if _, ok := number.Parse(now.Text()); ok {
			r.Kind = "number"
		} else if now.Kind() == jsonscan.String {
			r.Kind, r.Text = "text", `"`+excerpt.Of(now.Text(), 200)+`"`
		}
		for _, v := range vs {
			if n, ok := number.Parse(v.Text()); ok && r.Moves && r.Kind == "number" {
				r.Trend = append(r.Trend, point(n.Float()))
			}
		}
		o.Rows = append(o.Rows, r)
		return
	}
	r.Kind, r.Text = "container", describe(now)
	most, chosen := o.view.Open[r.ID]
	if !chosen && (o.small || onlyChild || len(terms) > 0 || o.view.OnlyMoving) {
		most = pageSize
	}
	r.Open = most > 0
	o.Rows = append(o.Rows, r)
	if before := len(o.Rows); r.Open {
		if o.addChildren(r, vs, terms, most); len(o.Rows) == before && len(terms) > 0 {
			o.Rows = o.Rows[:before-1]
		}
	}
}

// describe gives a container's size, with its name if it has one.
func describe(v jsonscan.Value) string {
	size, name := 0, ""
	for key, value := range suggest.Children(v) {
		if size++; strings.EqualFold(key, "name") && value.Kind() == jsonscan.String {
			name = " " + excerpt.Of(value.Text(), 60)
		}
	}
	return string(v[0]) + strconv.Itoa(size) + string(v[len(v)-1]) + name
}
