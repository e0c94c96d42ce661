<?xml version="1.0"?>
<ParameterHandler><Grid><Points><value>8</value></Points></Grid></ParameterHandler>
