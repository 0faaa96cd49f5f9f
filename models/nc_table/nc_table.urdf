<?xml version="1.0"?>
<!--
  A two-axis NC table for the experiment of Oh and Hori, who give no figures: these are our own.

  The x axis carries the y axis. Each is a motor that drives a nut, and a passive spring, the
  screw's compliance, between the nut and its slide. The encoders are on the motors, so they do not
  see the slides ring: x at 25 Hz and y at 35 Hz, with a damping ratio of 0.05. A rotor's inertia
  is given as the mass that it adds to its nut, and `lag` is that of the motor's current loop.
-->
<robot name="nc_table">
  <material name="cast"><color rgba="0.3 0.34 0.4 1"/></material>
  <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
  <material name="steel"><color rgba="0.72 0.75 0.79 1"/></material>
  <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
  <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
  <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>

  <link name="bed">
    <visual><origin xyz="0 0 0.02"/><geometry><box size="0.74 0.3 0.04"/></geometry><material name="cast"/></visual>
    <visual><origin xyz="0 0.09 0.05"/><geometry><box size="0.72 0.022 0.02"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 -0.09 0.05"/><geometry><box size="0.72 0.022 0.02"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.054" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.009" length="0.7"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.36 0 0.06"/><geometry><box size="0.02 0.07 0.05"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="-0.36 0 0.06"/><geometry><box size="0.02 0.07 0.05"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="-0.415 0 0.054" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.034" length="0.09"/></geometry><material name="orange"/></visual>
  </link>

  <joint name="x" type="prismatic">
    <parent link="bed"/><child link="x_nut"/><origin xyz="0 0 0.06"/><axis xyz="1 0 0"/>
    <limit lower="-0.25" upper="0.25" effort="1000" velocity="0.5"/>
    <dynamics damping="120" friction="30"/>
    <drive rotor_inertia="58" lag="0.002"/>
  </joint>
  <link name="x_nut">
    <inertial><origin xyz="0 0 0"/><mass value="2"/><inertia ixx="0.002" iyy="0.002" izz="0.002" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="x_screw" type="prismatic">
    <parent link="x_nut"/><child link="saddle"/><axis xyz="1 0 0"/>
    <limit lower="-0.005" upper="0.005" effort="0" velocity="0"/>
    <dynamics damping="1100"/>
    <drive passive="true" stiffness="1.73e6"/>
  </joint>
  <link name="saddle">
    <inertial><origin xyz="0 0 0.02"/><mass value="44"/><inertia ixx="0.9" iyy="0.2" izz="1.05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.0225"/><geometry><box size="0.2 0.54 0.035"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0.065 0 0.049"/><geometry><box size="0.02 0.52 0.018"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="-0.065 0 0.049"/><geometry><box size="0.02 0.52 0.018"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.051" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.008" length="0.5"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0.26 0.055"/><geometry><box size="0.06 0.02 0.04"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.26 0.055"/><geometry><box size="0.06 0.02 0.04"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0.31 0.051" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.028" length="0.08"/></geometry><material name="orange"/></visual>
  </link>

  <joint name="y" type="prismatic">
    <parent link="saddle"/><child link="y_nut"/><origin xyz="0 0 0.06"/><axis xyz="0 1 0"/>
    <limit lower="-0.15" upper="0.15" effort="500" velocity="0.5"/>
    <dynamics damping="60" friction="15"/>
    <drive rotor_inertia="29" lag="0.0008"/>
  </joint>
  <link name="y_nut">
    <inertial><origin xyz="0 0 0"/><mass value="1"/><inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="y_screw" type="prismatic">
    <parent link="y_nut"/><child link="table"/><axis xyz="0 1 0"/>
    <limit lower="-0.005" upper="0.005" effort="0" velocity="0"/>
    <dynamics damping="550"/>
    <drive passive="true" stiffness="1.21e6"/>
  </joint>
  <link name="table">
    <inertial><origin xyz="0 0 0.015"/><mass value="25"/><inertia ixx="0.09" iyy="0.13" izz="0.21" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.015"/><geometry><box size="0.24 0.2 0.03"/></geometry><material name="ivory"/></visual>
    <visual><origin xyz="0 -0.075 0.0285"/><geometry><box size="0.241 0.008 0.004"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.025 0.0285"/><geometry><box size="0.241 0.008 0.004"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0.025 0.0285"/><geometry><box size="0.241 0.008 0.004"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0.075 0.0285"/><geometry><box size="0.241 0.008 0.004"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0 0.045"/><geometry><cylinder radius="0.004" length="0.03"/></geometry><material name="orange"/></visual>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="table"/><child link="tool"/><origin xyz="0 0 0.06"/>
  </joint>
  <link name="tool"/>
</robot>
