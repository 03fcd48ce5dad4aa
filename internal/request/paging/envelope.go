package paging

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// The names that services use, in lower case and without _ or -.
const (
	wrappers    = "meta metadata responsemetadata pagination paging page pages pageinfo links cursor cursors next data result embedded"
	pointers    = "next nexturl nextlink @odata.nextlink nextpage nextpageurl nextrecordsurl nextpagetoken nexttoken nextcursor nextmarker continue continuationtoken"
	pageCounts  = "pagecount totalpages lastpage numpages pages"
	itemCounts  = "total totalcount totalitems totalresults totalelements totalentries count"
	offsets     = "offset startat start skip startindex"
	pageNumbers = "page currentpage pagenumber number"
	pageSizes   = "limit perpage itemsperpage pagesize maxresults"
	moreFlags   = "hasmore hasnext hasnextpage istruncated"
	lastFlags   = "islast islastpage last"
	firstFlags  = "isfirst isfirstpage first"
)

var separators = strings.NewReplacer("_", "", "-", "")

// An envelope notes the longest array near a document's root, and the plain values around it.
type envelope struct {
	items   string
	length  int
	members []member
}

type member struct {
	name, word, path string
	value            jsonscan.Value
}

func among(list, word string) bool { return slices.Contains(strings.Fields(list), word) }

func readEnvelope(doc []byte) *envelope {
	root, _ := jsonscan.Parse(doc)
	s := new(envelope)
	if root.Kind() == jsonscan.Array {
		s.items = "$"
	}
	s.visit(root, "", 0)
	return s
}

func (s *envelope) visit(object jsonscan.Value, prefix string, depth int) {
	const deepest, deepestInGraphQL, most = 2, 6, 200
	for key, value := range object.Members() {
		if len(s.members) == most {
			return
		}
		m := member{name: string(key.Text()), value: value}
		m.word, m.path = separators.Replace(strings.ToLower(m.name)), prefix+lang.Segment(m.name)
		if m.word == "href" && strings.HasSuffix(prefix, "next.") { // as in HAL
			m.word = "next"
		}
		if s.members = append(s.members, m); value.Kind() == jsonscan.Array {
			s.consider(m)
		} else if depth < deepest && among(wrappers, m.word) || depth < deepestInGraphQL && strings.HasPrefix(prefix, "data.") && leadsToPageInfo(m) {
			s.visit(value, m.path+".", depth+1)
		}
	}
}

// leadsToPageInfo finds a GraphQL connection, whose name is the query's own.
func leadsToPageInfo(m member) bool {
	return m.word == "pageinfo" || m.value.Kind() == jsonscan.Object && bytes.Contains(m.value, []byte(`"pageInfo"`))
}

func (s *envelope) consider(array member) {
	if n := length(array.value); n > s.length {
		s.items, s.length = array.path, n
	}
}

func (s *envelope) find(list string, fits func(jsonscan.Value) bool) member {
	for _, m := range s.members {
		if among(list, m.word) && fits(m.value) {
			return m
		}
	}
	return member{}
}

func above(least int) func(jsonscan.Value) bool {
	return func(v jsonscan.Value) bool {
		n, ok := number.Parse(v.Text())
		return ok && n.Float() > float64(least)
	}
}

func is(kind jsonscan.Kind) func(jsonscan.Value) bool {
	return func(v jsonscan.Value) bool { return v.Kind() == kind }
}

// position returns what a page says about where it stands, if that could be the start.
func (s *envelope) position() (echo string) {
	for _, m := range s.members {
		if m.value.Kind() == jsonscan.Number && (among(offsets, m.word) || among(pageNumbers, m.word)) {
			if above(1)(m.value) {
				return ""
			}
			echo += ", " + m.path + " is " + string(m.value)
		}
	}
	return strings.TrimPrefix(echo, ", ")
}
