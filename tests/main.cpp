#define BOOST_TEST_MODULE svip
#include <boost/test/unit_test.hpp>
