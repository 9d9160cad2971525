<?xml version="1.0" encoding="utf-8"?>
<testsuites>
	<testsuite name="sums" time="0.005030" disabled="0" errors="0" tests="3" failures="1" skipped="1">
		<testcase name="adds" time="0.002249" classname="test"/>
		<testcase name="carries" time="0.000509" classname="test" failure="9 + 1 is not 0">
			<failure type="testCodeFailure" message="9 + 1 is not 0">
Error [ERR_TEST_FAILURE]: 9 + 1 is not 0
  code: 'ERR_TEST_FAILURE',
  failureType: 'testCodeFailure',
  cause: [Error: 9 + 1 is not 0]
}
			</failure>
		</testcase>
		<testcase name="overflows" time="0.000366" classname="test">
			<skipped type="skipped" message="true"/>
		</testcase>
	</testsuite>
	<testcase name="parses" time="0.000222" classname="test"/>
	<!-- tests 4 -->
	<!-- suites 1 -->
	<!-- pass 2 -->
	<!-- fail 1 -->
	<!-- cancelled 0 -->
	<!-- skipped 1 -->
	<!-- todo 0 -->
	<!-- duration_ms 228.960172 -->
</testsuites>
