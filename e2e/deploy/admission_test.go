package deploy

import (
	"encoding/json"
	"errors"
	"testing"

	celgo "github.com/google/cel-go/cel"
	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/version"
	"k8s.io/apiserver/pkg/admission"
	"k8s.io/apiserver/pkg/admission/plugin/cel"
	"k8s.io/apiserver/pkg/admission/plugin/policy/mutating/patch"
	"k8s.io/apiserver/pkg/admission/plugin/webhook/matchconditions"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"k8s.io/apiserver/pkg/authentication/user"
	"k8s.io/apiserver/pkg/cel/environment"
)

// An admitter runs a MutatingAdmissionPolicy with the API server's own compiler,
// matcher and patcher. The server's code that joins them is not exported.
type admitter struct {
	compiler *cel.CompositedCompiler
	matcher  matchconditions.Matcher
	patcher  patch.Patcher
}

type policyVariable admissionv1.Variable

func (v policyVariable) GetName() string          { return v.Name }
func (v policyVariable) GetExpression() string    { return v.Expression }
func (policyVariable) ReturnTypes() []*celgo.Type { return []*celgo.Type{celgo.AnyType, celgo.DynType} }

// newAdmitter compiles the policy as Kubernetes 1.36 does a new one: with only
// the functions that the release before it has.
func newAdmitter(t *testing.T, policy admissionv1.MutatingAdmissionPolicy) admitter {
	t.Helper()
	compiler, err := cel.NewCompositedCompiler(environment.MustBaseEnvSet(version.MajorMinor(1, 35)))
	if err != nil || len(policy.Spec.Mutations) != 1 {
		t.Fatalf("want a policy with one mutation, so that it cannot apply in part (error: %v)", err)
	}
	options := cel.OptionalVariableDeclarations{HasAuthorizer: true}

	// These come first, because they may not use variables.
	var conditions []cel.ExpressionAccessor
	for _, condition := range policy.Spec.MatchConditions {
		conditions = append(conditions, (*matchconditions.MatchCondition)(&condition))
	}
	filter := compiler.CompileCondition(conditions, options, environment.NewExpressions)
	problems := filter.CompilationErrors()
	for _, variable := range policy.Spec.Variables {
		if problem := compiler.CompileAndStoreVariable(policyVariable(variable), options, environment.NewExpressions).Error; problem != nil {
			problems = append(problems, problem)
		}
	}
	options.HasPatchTypes = true
	mutation := compiler.CompileMutatingEvaluator(&patch.JSONPatchCondition{Expression: policy.Spec.Mutations[0].JSONPatch.Expression}, options, environment.NewExpressions)
	if err := errors.Join(append(problems, mutation.CompilationErrors()...)...); err != nil {
		t.Fatal(err)
	}
	// With Fail, an error shows. The shipped policy would pass over it.
	return admitter{compiler, matchconditions.NewMatcher(filter, new(admissionv1.Fail), "policy", "mutate", policy.Name), patch.NewJSONPatcher(mutation)}
}

// admit returns the pod that the API server would store. An error fails the test.
func (a admitter) admit(t *testing.T, pod corev1.Pod) corev1.Pod {
	t.Helper()
	scheme := runtime.NewScheme()
	if err := corev1.AddToScheme(scheme); err != nil {
		t.Fatal(err)
	}
	kind, resource := corev1.SchemeGroupVersion.WithKind("Pod"), corev1.SchemeGroupVersion.WithResource("pods")
	pod.SetGroupVersionKind(kind)
	objects := admission.NewObjectInterfacesFromScheme(scheme)
	request := admission.NewAttributesRecord(pod.DeepCopy(), nil, kind, "shop", pod.Name, resource, "", admission.Create, nil, false, &user.DefaultInfo{})
	attributes, err := admission.NewVersionedAttributes(request, kind, objects)
	if err != nil {
		t.Fatal(err)
	}

	ctx := a.compiler.CreateContext(t.Context())
	if match := a.matcher.Match(ctx, attributes, nil, nil); match.Error != nil {
		t.Fatal(match.Error)
	} else if !match.Matches {
		return pod
	}
	patched, err := a.patcher.Patch(ctx, patch.Request{MatchedResource: resource, VersionedAttributes: attributes, ObjectInterfaces: objects}, celconfig.RuntimeCELCostBudget)
	if err != nil {
		t.Fatal(err) // The patcher decodes strictly, so a field that a Pod lacks ends here.
	}
	data, err := json.Marshal(patched)
	if err != nil {
		t.Fatal(err)
	}
	return decode[corev1.Pod](t, data)
}
