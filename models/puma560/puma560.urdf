<?xml version="1.0"?>
<!--
  Unimation PUMA 560, equal to roboticstoolbox.models.DH.Puma560, whose figures come from Corke and
  Armstrong-Helouvry, "A search for consensus among model parameters reported for the PUMA 560
  robot" (1994). The torque limits are those commonly quoted from Armstrong, Khatib and Burdick
  (1986). No speed limit is modelled: URDF asks for one, and 20 rad/s is out of reach.

  Link i's frame is Denavit-Hartenberg frame i-1 turned by joint i; "tool" is frame 6, which
  lies at the centre of the wrist, 56 mm behind the face of the flange.
  Drives are given on the link side of a gearbox of ratio G: rotor inertia Jm G^2, damping B G^2,
  and Coulomb friction |G| Tc, which differs between the two directions.

  The published inertias of links 1 and 3 break the triangle inequality, so no rigid body has them
  and PyBullet would discard them. This file holds a pair with exactly the same dynamics:
  * Link 3 gains 0.005 kg m^2 about both axes normal to joint 3. Only joint 1 turns it about those,
    and feels the same 0.005 in every pose, so link 1 has 0.345 in place of 0.35.
  * Link 1 only ever turns about the vertical through its centre of mass, so its mass and its other
    two moments, all published as zero, have no effect.
-->
<robot name="puma560">
  <link name="base">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/base.stl"/></geometry>
      <material name="cream"><color rgba="0.9 0.87 0.78 1"/></material>
    </visual>
  </link>

  <joint name="joint1" type="revolute">
    <parent link="base"/>
    <child link="link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.792526803190927" upper="2.792526803190927" effort="97.6" velocity="20"/>
    <dynamics damping="5.8018217679508" friction="24.7313845"/>
    <drive rotor_inertia="0.784029968642" reverse_friction="27.2358285"/>
  </joint>
  <link name="link1">
    <inertial>
      <origin xyz="0 0 0.67183" rpy="1.5707963267948966 0 0"/>
      <mass value="0.001"/>
      <inertia ixx="0.345" iyy="0.345" izz="0.345" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.67183" rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/link1.stl"/></geometry>
      <material name="brown"><color rgba="0.36 0.29 0.24 1"/></material>
    </visual>
  </link>

  <joint name="joint2" type="revolute">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="0 0 0.67183" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.7853981633974483" upper="3.9269908169872414" effort="186.4" velocity="20"/>
    <dynamics damping="9.496868641825" friction="13.58469"/>
    <drive rotor_inertia="2.324814845" reverse_friction="7.654865"/>
  </joint>
  <link name="link2">
    <inertial>
      <origin xyz="0.068 0.006 0.2275" rpy="0 0 0"/>
      <mass value="17.4"/>
      <inertia ixx="0.13" iyy="0.524" izz="0.539" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.4318 0 0" rpy="0 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/link2.stl"/></geometry>
      <material name="cream"><color rgba="0.9 0.87 0.78 1"/></material>
    </visual>
  </link>

  <joint name="joint3" type="revolute">
    <parent link="link2"/>
    <child link="link3"/>
    <origin xyz="0.4318 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.9269908169872414" upper="0.7853981633974483" effort="89.4" velocity="20"/>
    <dynamics damping="3.9804259903721997" friction="7.0892316"/>
    <drive rotor_inertia="0.576873331938" reverse_friction="5.6391615"/>
  </joint>
  <link name="link3">
    <inertial>
      <origin xyz="0 0.07 0.16415" rpy="-1.5707963267948966 0 0"/>
      <mass value="4.8"/>
      <inertia ixx="0.071" iyy="0.086" izz="0.0175" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.0203 0 0.15005" rpy="-1.5707963267948966 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/link3.stl"/></geometry>
      <material name="cream"><color rgba="0.9 0.87 0.78 1"/></material>
    </visual>
  </link>

  <joint name="joint4" type="revolute">
    <parent link="link3"/>
    <child link="link4"/>
    <origin xyz="0.0203 0 0.15005" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.9198621771937625" upper="2.9670597283903604" effort="24.2" velocity="20"/>
    <dynamics damping="0.41164522969715195" friction="0.85160768"/>
    <drive rotor_inertia="0.19079062612368" reverse_friction="1.28501516"/>
  </joint>
  <link name="link4">
    <inertial>
      <origin xyz="0 0 0.4508" rpy="1.5707963267948966 0 0"/>
      <mass value="0.82"/>
      <inertia ixx="0.0018" iyy="0.0013" izz="0.0018" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.4318" rpy="1.5707963267948966 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/link4.stl"/></geometry>
      <material name="brown"><color rgba="0.36 0.29 0.24 1"/></material>
    </visual>
  </link>

  <joint name="joint5" type="revolute">
    <parent link="link4"/>
    <child link="link5"/>
    <origin xyz="0 0 0.4318" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.7453292519943295" upper="1.7453292519943295" effort="20.1" velocity="20"/>
    <dynamics damping="0.4272830209354" friction="0.66600698"/>
    <drive rotor_inertia="0.170706291657" reverse_friction="1.0428835"/>
  </joint>
  <link name="link5">
    <inertial>
      <origin xyz="0 0 0" rpy="-1.5707963267948966 0 0"/>
      <mass value="0.34"/>
      <inertia ixx="0.0003" iyy="0.0004" izz="0.0003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="-1.5707963267948966 0 0"/>
      <geometry><mesh filename="../../assets/meshes/puma560/link5.stl"/></geometry>
      <material name="steel"><color rgba="0.7 0.72 0.75 1"/></material>
    </visual>
  </link>

  <joint name="joint6" type="revolute">
    <parent link="link5"/>
    <child link="link6"/>
    <origin xyz="0 0 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.642575810304916" upper="4.642575810304916" effort="21.3" velocity="20"/>
    <dynamics damping="0.2158232532732" friction="0.30367656"/>
    <drive rotor_inertia="0.194064505668" reverse_friction="0.805203"/>
  </joint>
  <link name="link6">
    <inertial>
      <origin xyz="0 0 0.032" rpy="0 0 0"/>
      <mass value="0.09"/>
      <inertia ixx="0.00015" iyy="0.00015" izz="4e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0254" length="0.012"/></geometry>
      <material name="graphite"><color rgba="0.2 0.2 0.22 1"/></material>
    </visual>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="link6"/>
    <child link="tool"/>
  </joint>
  <link name="tool"/>
</robot>
